// The planar mean of a DFT grid, and the vacuum of its slab.
#pragma once

#include "host/structure/dft_grid.h"

namespace potmap {

/// The mean of each plane of points across an axis.
std::vector<double> plane_means(const DftGrid& dft, int axis);

/// A slab's cell, begun again within its vacuum.
struct GridVacuum {
  int axis;
  /// A dipole correction makes the potential jump there. The grid then starts just after that, and the jump takes up
  /// its last `jump_planes` planes.
  bool has_jump = false;
  std::int64_t jump_planes = 0;
};

/// If the atoms leave a vacuum across one axis, rolls the grid and wraps the atoms so that both start in that vacuum.
/// Values are in volts.
std::optional<GridVacuum> begin_in_vacuum(DftGrid& dft);

}  // namespace potmap
