// A potential on a grid, as electronic-structure programs write it.
#pragma once

#include "host/base/grid.h"
#include "host/structure/structure.h"

namespace potmap {

enum class GridSign : std::uint8_t { potential, electron_energy };
enum class GridUnit : std::uint8_t { volt, hartree, rydberg };

/// All lengths are in angstrom.
struct DftGrid {
  Structure atoms;
  Grid grid;                     ///< without an end point that repeats the first
  std::vector<double> values;    ///< as they are written, with the first axis running fastest
  std::optional<GridSign> sign;  ///< if the format or the file's own words tell it
  GridUnit unit = GridUnit::volt;
  bool states_unit = false;  ///< or else that unit is only the format's usual one

  /// Whether the grid spans the cell's vector along this axis, so that its values repeat.
  [[nodiscard]] bool spans_cell(int axis) const;
};

/// A LOCPOT, cube or XSF file. Refuses one that calls itself a density.
DftGrid read_dft_grid(const std::filesystem::path& path, Notices& notices);

[[noreturn]] void refuse_density(const std::string& where);

}  // namespace potmap
