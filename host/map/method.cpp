// The sizes of blocks, which all methods share.
#include "host/map/method.h"

#include <algorithm>

namespace potmap {

Targets::Targets(const Grid& points, Order wanted)
    : grid(points),
      region(box_around(points.corners(), widen(points.frame()))),
      corners(points.corners()),
      count(static_cast<double>(product(points.points))),
      order(wanted) {}

Targets::Targets(const Box& around, std::int64_t points, Order wanted, int in_rounds)
    : region(around), corners(around.corners()), count(static_cast<double>(points)), order(wanted), rounds(in_rounds) {}

SharedStrategy cheaper(const SharedStrategy& first, const SharedStrategy& second, const Targets& targets) {
  return !first || (second && second->outline.cost.of(targets.count) < first->outline.cost.of(targets.count)) ? second
                                                                                                              : first;
}

// Each block pays for a whole table at its root, and a volume's root has many nodes. One that processes may share
// still comes in four blocks or more.
std::int64_t grid_capacity(const Int3& points, Order order) {
  const bool volume = points.y > 1 && points.z > 1;
  const std::int64_t most = (volume ? 1 << 21 : 1 << 20) / component_count(order);
  return volume && product(points) >= shared_volume ? std::min(most, product(points) / 4) : most;
}

std::int64_t Strategy::points_for(double work) const {
  return static_cast<std::int64_t>(
      std::max(64.0, std::min(work / outline.cost.per_point.all, static_cast<double>(outline.block_points))));
}

Blocks Strategy::blocks_of_patches(const Int3& points, const Int3& patch, double work) const {
  Blocks blocks = blocks_of(points, outline.block_points);
  for (int axis = 2; axis >= 0; --axis) {
    const std::int64_t room = points_for(work) / (product(blocks.size) / blocks.size[axis]);
    if (room < blocks.size[axis]) blocks.size[axis] = std::max(patch[axis], room / patch[axis] * patch[axis]);
  }
  return blocks;
}

}  // namespace potmap
