// Which values of a map lie between the ions, and so should set its colours.
#pragma once

#include <span>
#include <vector>

#include "host/plot/subject.h"

namespace potmap {

/// The clearance from which on a point counts as free: half an angstrom, or in a dense crystal the median of the
/// positive ones.
double free_from(std::span<const double> clearances, const Scale& scale);

/// The values at the free points that are still near the ions. A wide vacuum beside those does not count.
std::vector<double> free_values(std::span<const double> values, std::span<const double> clearances, const Scale& scale);

/// The grid point that the slices of a volume go through unless others are asked for. In a perfect bulk crystal it is
/// the roomiest one nearest to the middle, and else the middle.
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
