#include "host/map/mesh_sum.h"

#include <algorithm>

#include "host/map/near_planner.h"
#include "kernels/cpu/simd.h"

namespace potmap {
namespace {

/// Consecutive points along one axis of a block.
struct Stretch {
  std::int64_t first, count;
  /// If the axis runs along the mesh's: the nodes under the points' windows, and the matrix from those to the points.
  int first_node = 0, nodes = 0;
  std::int64_t matrix = absent;
};

std::vector<Stretch> plain_stretches(std::int64_t points, std::int64_t most) {
  std::vector<Stretch> stretches;
  for (std::int64_t first = 0; first < points; first += most)
    stretches.push_back({first, std::min(most, points - first)});
  return stretches;
}

/// For points at start + i step, in mesh steps. A stretch ends where its nodes would wrap round.
std::vector<Stretch> stretches_on_mesh(Plan& plan, int axis, Wide start, Wide step, std::int64_t points,
                                       std::int64_t most) {
  const MeshLayout& layout = plan.mesh->layout;
  const Wide period = layout.period[axis];
  constexpr Wide rounding = 1e-12L;  // keeps a point on the cell's border with its neighbours inside
  const auto node_of = [&](std::int64_t point) { return std::floor(start + point * step + rounding); };
  std::vector<Stretch> stretches;
  for (std::int64_t first = 0, end = 0; first < points; first = end) {
    const Wide image = std::floor(node_of(first) / period);
    for (end = first + 1; end < std::min(points, first + most) && std::floor(node_of(end) / period) == image;) ++end;
    const Wide low = std::min(node_of(first), node_of(end - 1)), high = std::max(node_of(first), node_of(end - 1));
    const Stretch stretch{first, end - first, static_cast<int>(low - image * period),
                          static_cast<int>(high - low) + layout.width,
                          (std::ssize(plan.numbers) + row_granule - 1) / row_granule * row_granule};
    plan.numbers.resize(stretch.matrix + stretch.nodes * stretch.count);
    for (std::int64_t point = first; point < end; ++point) {
      const simd::Weights weights =
          simd::window_weights(layout, static_cast<double>(start + point * step - node_of(point)));
      double* column =
          &plan.numbers[stretch.matrix + static_cast<int>(node_of(point) - low) * stretch.count + point - first];
      for (int a = 0; a < layout.width; ++a) column[a * stretch.count] = weights[a];
    }
    stretches.push_back(stretch);
  }
  return stretches;
}

/// Adds the steps that take a box of the mesh to a tile's points, one axis at a time and the rows last.
void interpolate_along_axes(Plan& plan, const std::array<const Stretch*, 3>& tile, std::int64_t output) {
  const MeshLayout& layout = plan.mesh->layout;
  Step step;
  step.start = Step::Start::mesh_nodes;
  step.first_node = tile[0]->first_node + tile[1]->first_node * layout.row + tile[2]->first_node * layout.slice;
  step.size = {tile[0]->nodes, tile[1]->nodes, tile[2]->nodes};
  plan.steps.push_back(step);
  step.start = Step::Start::parent;
  for (step.axis = 2; step.axis >= 0; --step.axis) {
    step.size[step.axis] = static_cast<int>(tile[step.axis]->count);
    step.matrix = tile[step.axis]->matrix;
    step.parent = static_cast<int>(plan.steps.size()) - 1;
    ++step.depth;
    plan.steps.push_back(step);
  }
  plan.steps.back().output = output;
}

}  // namespace

MeshSum::MeshSum(Engine& engine, const SharedModel& model, Order order, const Strategy& strategy)
    : ZonedSum(model, order, strategy),
      crystal_(engine.tables().split_for(*model, strategy.mesh->setting, order, engine.threads())) {
  constexpr double in_cutoffs = 2;  // a zone is so wide, so that gathering its ions costs little beside their terms
  for (int axis = 0; axis < 3; ++axis)
    zones_[axis] =
        std::llrint(std::ceil(norm(crystal_->cell.lattice()[axis]) / (in_cutoffs * crystal_->setting.cutoff)));
}

Wide3 MeshSum::centre_of(const Int3& zone) const {
  return combine(Wide3{(zone.x + 0.5L) / zones_.x, (zone.y + 0.5L) / zones_.y, (zone.z + 0.5L) / zones_.z},
                 crystal_->cell.lattice());
}

ZonedSum::ZonedPoint MeshSum::in_zone(const Wide3& position, std::int64_t index) const {
  const Vec3 at = narrow(project(crystal_->cell.reciprocal(), position));
  const Vec3 image{std::floor(at.x), std::floor(at.y), std::floor(at.z)};
  Int3 zone;
  for (int axis = 0; axis < 3; ++axis)
    zone[axis] = static_cast<std::int64_t>((at[axis] - image[axis]) * static_cast<double>(zones_[axis]));
  return {zone, {narrow(position - combine(image, crystal_->cell.lattice()) - centre_of(zone)), index}};
}

Plan MeshSum::plan_patches(const Grid& grid, const Block& block, std::vector<OnIon>& on_ion) {
  Plan plan = new_plan(grid, block);
  NearPlanner planner(plan, grid.frame(), *crystal_);
  const std::array<int, 3> order = grid.axis_order();
  const bool along_cell = strategy_.mesh->along_cell;
  const Wide3 corner = grid.position(block.first), start = crystal_->steps_of(corner);
  std::array<std::vector<Stretch>, 3> stretches;
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t points = block.size[order[axis]], most = (*strategy_.patch)[order[axis]];
    const Wide step = dot(crystal_->cell.reciprocal()[axis], widen(plan.axes[axis])) * crystal_->setting.period[axis];
    stretches[axis] =
        along_cell ? stretches_on_mesh(plan, axis, start[axis], step, points, most) : plain_stretches(points, most);
  }
  for (const Stretch& z : stretches[2])
    for (const Stretch& y : stretches[1])
      for (const Stretch& x : stretches[0]) {
        const Int3 first{x.first, y.first, z.first}, size{x.count, y.count, z.count};
        const std::int64_t output = dot(first, Int3{1, plan.row_stride, plan.slice_stride});
        if (along_cell) interpolate_along_axes(plan, {&x, &y, &z}, output);
        planner.add_tile(corner + combine(first, widen(plan.axes)), size, output, along_cell, on_ion);
      }
  return plan;
}

Plan MeshSum::plan_list(std::span<const ZonedPoint> points, std::vector<ListedPoint>& listed,
                        std::vector<OnIon>& on_ion) {
  constexpr std::size_t most_indices = 1 << 20;
  Plan plan = new_plan(identity<double>(), 0);
  NearPlanner planner(plan, identity<double>(), *crystal_);
  while (listed.size() < points.size() && plan.indices.size() < most_indices) {
    const std::size_t first = listed.size();
    const Int3 zone = points[first].zone;
    while (listed.size() < points.size() && points[listed.size()].zone == zone)
      listed.push_back(points[listed.size()].point);
    planner.add_list(centre_of(zone), std::span(listed).subspan(first), static_cast<std::int64_t>(first), on_ion);
  }
  plan.points = std::ssize(listed);
  return plan;
}

}  // namespace potmap
