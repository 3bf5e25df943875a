// Which values of a map lie between the ions, and so should set its colours.
#pragma once

#include <span>
#include <vector>

#include "host/plot/colour_scale.h"
#include "host/plot/subject.h"

namespace potmap {

/// Where a map passes through ions, this share of the free values may lie beyond each end of its colours.
inline constexpr double pole_tail = 0.03;

/// The clearance from which on a point counts as free: the median of the positive ones, but no more than 1.2 A in the
/// pores of a bulk crystal, and 0.6 A elsewhere.
double free_from(std::span<const double> clearances, const Solid& solid);

/// The values at the free points that are still near the ions. A wide vacuum beside those does not count.
std::vector<double> free_values(std::span<const double> values, std::span<const double> clearances, const Solid& solid);

/// The limits for such values. Beyond both lie poles, so they are even about zero unless the values keep far from it.
Limits limits_between_poles(std::vector<double> free);

/// The grid points at the omitted sites of about one cell around a volume's middle, the nearest first.
std::vector<Int3> omitted_sites_on(const Subject& subject, const Grid& grid);

/// The grid point that the slices of a volume go through unless others are asked for. In a perfect bulk crystal it is
/// the omitted site, or else the pore or large hole, that is nearest to the middle. Otherwise it is the
/// middle.
Int3 point_to_slice_through(const Subject& subject, const Grid& grid);

/// Every stride-th point of a block of a grid, with at most so many along each axis.
struct Thinned {
  Thinned(const Grid& whole, const Block& part, std::int64_t most);
  Thinned(const Grid& whole, const Block& part, const Int3& each);

  Int3 stride;
  Block block;  ///< its first point in the whole grid, and how many it has
  Grid grid;
};

}  // namespace potmap
