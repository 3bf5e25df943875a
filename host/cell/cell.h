// A crystal's cell, as the user gave it.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "host/base/error.h"
#include "host/cell/cloud.h"
#include "host/cell/fractional.h"
#include "host/cell/frames.h"
#include "kernels/vec3.h"

namespace potmap {

struct Ion {
  std::string element;
  std::string label;
  double charge = 0;
  Fractional at;
  Where where;    ///< file and line, for messages
  Cloud cloud{};  ///< in the job's unit of length
  friend auto operator<=>(const Ion&, const Ion&) = default;
};

/// What the user left out of a crystal. Only pictures and the stored job know of it.
struct Omitted {
  std::vector<std::string> names;  ///< elements or site labels
  std::vector<Ion> ions;

  /// Whether one of the names is this element or label.
  [[nodiscard]] bool takes(const std::string& element, const std::string& label) const;
  friend auto operator<=>(const Omitted&, const Omitted&) = default;
};

/// A crystal as the user gave it, in angstrom.
struct Cell {
  Basis lattice{};
  std::vector<Ion> ions;
  std::array<bool, 3> periodic{true, true, true};
  Where where;
  /// Along which axes ions may have been wrapped into the cell, should the axis be open.
  std::array<bool, 3> wrapped{true, true, true};
  bool background = false;  ///< a uniform charge cancels its net charge
  /// Where the ions do not tell it, since each partial or mixed site is one ion of its main element.
  std::optional<std::string> formula{};
  Omitted omitted{};
  std::optional<Frames> frames{};

  [[nodiscard]] int periodic_axes() const { return periodic[0] + periodic[1] + periodic[2]; }
  friend auto operator<=>(const Cell&, const Cell&) = default;
};

/// Ions closer than this overlap, in angstrom.
inline constexpr double overlap_distance = 0.1;

/// Refuses a lattice that is flat or absurd in size.
void check_lattice(const Basis& lattice, const std::string& where);

/// ASE gives an open axis a zero vector. Replaces it by a long one, normal to the others.
void fill_open_axes(Basis& lattice, const std::array<bool, 3>& periodic);

/// a along x, b in the xy plane. Angles are in degrees.
Basis lattice_from_parameters(const Vec3& lengths, const Vec3& angles, const std::string& where);

/// Along each open axis, moves ions that were wrapped across the cell's border back to the rest.
void unwrap_open_axes(Cell& cell, Notices& notices);
/// Whether that would move any, if all axes counted as wrapped.
bool looks_wrapped(const Cell& cell);

/// Cartesian.
std::vector<Vec3> positions_of(const Cell& cell);

/// The lowest and highest fractional coordinate.
std::pair<double, double> extent_along(const Cell& cell, int axis);

Wide net_charge(const Cell& cell);
/// A net charge under 1e-9 of the sum of |q| counts as none.
bool is_neutral(const Cell& cell);

}  // namespace potmap
