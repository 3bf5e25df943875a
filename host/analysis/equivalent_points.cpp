// Names each small cube by the least of its images in the cell.
#include "host/analysis/equivalent_points.h"

#include <algorithm>
#include <numeric>

#include "host/base/lists.h"
#include "host/cell/bins.h"
#include "kernels/parallel.h"

namespace potmap {

EquivalentPoints::EquivalentPoints(const Solid& solid) {
  const Body& body = solid.first();
  if (solid.bodies.size() > 1 || solid.periods().size() < 3 || !body.spec.defects.empty()) return;
  origin_ = body.frame.to_solid(Wide3{});
  for (int axis = 0; axis < 3; ++axis) lattice_[axis] = body.frame.to_solid(body.crystal.motif.lattice[axis]) - origin_;
  reciprocal_ = dual(lattice_);
  operations_ = symmetry_of(body.crystal.motif, body.spec.cell, exact_precision).operations;
}

std::vector<Wide3> EquivalentPoints::images_of(const Wide3& position) const {
  if (operations_.empty()) return {position};
  const WideFractional at = fractionalize(position - origin_, reciprocal_);
  return mapped(operations_, [&](const Operation& turn) { return origin_ + orthogonalize(turn(at), lattice_); });
}

Int3 EquivalentPoints::cube_of(const Wide3& position, double side) const {
  if (operations_.empty()) return nearest_integers(position / Wide{side});
  const Fractional at = narrow(fractionalize(position - origin_, reciprocal_));
  Vec3 counts;
  for (int axis = 0; axis < 3; ++axis) counts[axis] = std::ceil(norm(narrow(lattice_[axis])) / side);
  Int3 least = convert<std::int64_t>(counts);
  for (const Operation& turn : operations_) {
    const Fractional image = turn(at);
    Int3 cube;
    for (int axis = 0; axis < 3; ++axis) {
      const double shifted = image[axis] + 0.5 / counts[axis];  // points of high symmetry lie in the middle of a cube
      cube[axis] = rounded_down((shifted - static_cast<double>(rounded_down(shifted))) * counts[axis]);
    }
    least = std::min(least, cube);
  }
  return least;
}

std::vector<std::size_t> EquivalentPoints::distinct(const std::vector<Wide3>& points, double side) const {
  std::vector<std::pair<Int3, std::size_t>> cubes(points.size());
  parallel_items(points.size(), [&](std::size_t n) { cubes[n] = {cube_of(points[n], side), n}; });
  std::ranges::sort(cubes);
  std::vector<std::size_t> first;
  for (std::size_t n = 0; n < cubes.size(); ++n)
    if (n == 0 || cubes[n].first != cubes[n - 1].first) first.push_back(cubes[n].second);
  std::ranges::sort(first);
  return first;
}

}  // namespace potmap
