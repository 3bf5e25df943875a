// The points of a DFT grid that a fit uses.
#pragma once

#include "host/fit/grid_vacuum.h"

namespace potmap {

struct FitPoints {
  std::map<std::string, double> radii;
  std::vector<std::uint8_t> is_used;  ///< for each point of the grid
  std::int64_t count = 0;
};

/// Those outside the radii and any jump. An element without a radius has van der Waals's, less as much as a dense
/// crystal needs. Refuses radii that leave fewer than `least` points.
FitPoints points_to_fit(const DftGrid& dft, const Cell& cell, const std::optional<GridVacuum>& vacuum,
                        const std::map<std::string, double>& radii, std::int64_t least, Notices& notices);

/// How many neighbouring points' residuals count as one. It is 1 for noise, and large for a smooth misfit.
double points_per_independent_one(const std::vector<double>& residuals, const FitPoints& points, const Int3& size);

}  // namespace potmap
