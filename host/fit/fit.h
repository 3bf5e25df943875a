// Point charges that match a DFT program's potential.
#pragma once

#include "host/fit/grid_vacuum.h"
#include "host/map/engine.h"

namespace potmap {

enum class Sharing : std::uint8_t { element, symmetry, atom };

struct FitRequest {
  Sharing by = Sharing::element;
  std::map<std::string, double> radii{};
  std::optional<GridSign> sign{};
  std::optional<GridUnit> unit{};
  std::optional<std::array<bool, 3>> periodic{};
};

/// Turns the grid's values into volts. Their sign stays as it is.
void convert_to_volts(DftGrid& dft, std::optional<GridUnit> unit);

/// The grid's values must be in volts.
Fit fit_to(Engine& engine, DftGrid dft, const FitRequest& request, Notices& notices);

}  // namespace potmap
