// Reads the mesh at a block's points, and has the near terms added.
#include "host/map/mesh_sum.h"

#include <algorithm>

#include "host/map/sheared_passes.h"
#include "host/tree/near_planner.h"
#include "kernels/cpu/simd.h"

namespace potmap {
namespace {

/// Consecutive points along one axis of a block.
struct MeshSpan {
  std::int64_t first, count;
  /// If the axis runs along the mesh's: the nodes under the points' windows, and the matrix from those to the points.
  int first_node = 0, nodes = 0;
  std::int64_t matrix = 0;
};

std::vector<MeshSpan> plain_spans(std::int64_t points, std::int64_t most) {
  std::vector<MeshSpan> spans;
  for (std::int64_t first = 0; first < points; first += most) spans.push_back({first, std::min(most, points - first)});
  return spans;
}

/// For points at start + i step, in mesh steps. A span ends where its nodes would wrap round.
std::vector<MeshSpan> spans_on_mesh(Plan& plan, int axis, Wide start, Wide step, std::int64_t points,
                                    std::int64_t most) {
  const MeshLayout& layout = plan.mesh->layout;
  const Wide period = layout.period[axis];
  constexpr Wide rounding = 1e-12L;  // keeps a point on the cell's border with its neighbours inside
  const auto node_of = [&](std::int64_t point) { return std::floor(start + point * step + rounding); };
  std::vector<MeshSpan> spans;
  for (std::int64_t first = 0, end = 0; first < points; first = end) {
    const Wide image = std::floor(node_of(first) / period);
    for (end = first + 1; end < std::min(points, first + most) && std::floor(node_of(end) / period) == image;) ++end;
    const Wide low = std::min(node_of(first), node_of(end - 1)), high = std::max(node_of(first), node_of(end - 1));
    const MeshSpan span{first, end - first, static_cast<int>(low - image * period),
                        static_cast<int>(high - low) + layout.width, rounded_up(std::ssize(plan.numbers), row_granule)};
    plan.numbers.resize(span.matrix + span.nodes * span.count);
    for (std::int64_t point = first; point < end; ++point) {
      const simd::Weights weights =
          simd::window_weights(layout, static_cast<double>(start + point * step - node_of(point)));
      double* column = &plan.numbers[span.matrix + static_cast<int>(node_of(point) - low) * span.count + point - first];
      for (int a = 0; a < layout.width; ++a) column[a * span.count] = weights[a];
    }
    spans.push_back(span);
  }
  return spans;
}

/// The step that takes its parent's nodes along one axis to a span's points.
Step interpolation(const Plan& plan, int parent, int axis, const MeshSpan& span) {
  StepPoints points{plan.steps[parent].size};
  points.size[axis] = static_cast<int>(span.count);
  return Step::along_axis(points, parent, axis, span.matrix);
}

/// Some patches in a row share most of their nodes. So they are taken to their points along z and y together.
struct SharedRows {
  int step = 0, first_node;

  SharedRows(Plan& plan, std::span<const MeshSpan> along_x, const MeshSpan& y, const MeshSpan& z)
      : first_node(along_x[0].first_node) {
    int end = 0;
    for (const MeshSpan& x : along_x) {
      first_node = std::min(first_node, x.first_node / row_granule * row_granule);
      end = std::max(end, x.first_node + x.nodes);
    }
    const MeshLayout& layout = plan.mesh->layout;
    const auto width = static_cast<int>(rounded_up(end - first_node, row_granule));
    step = plan.add(Step::view({width, y.nodes, z.nodes}, {},
                               first_node + y.first_node * layout.row + z.first_node * layout.slice));
    step = plan.add(interpolation(plan, step, 2, z));
    step = plan.add(interpolation(plan, step, 1, y));
  }

  /// Returns the step that has the mesh's values at the patch's points.
  int finish_patch(Plan& plan, const MeshSpan& x, std::int64_t output) const {
    const std::array<int, 3> size{x.nodes, plan.steps[step].size[1], plan.steps[step].size[2]};
    Step last = interpolation(plan, plan.add(Step::view(size, step, x.first_node - first_node)), 0, x);
    last.output = output;
    return plan.add(last);
  }
};

}  // namespace

MeshSum::MeshSum(SharedModel model, Order order, SharedStrategy strategy, const MeshPlan& plan,
                 std::shared_ptr<const ParticleMesh> crystal, const IonLists& changes)
    : ZonedSum(std::move(model), order, std::move(strategy)),
      plan_(plan),
      crystal_(std::move(crystal)),
      changes_(changes) {
  constexpr double in_cutoffs = 2;  // a zone is so wide, so that gathering its ions costs little beside their terms
  for (int axis = 0; axis < 3; ++axis)
    zones_[axis] =
        std::llrint(std::ceil(norm(crystal_->cell.lattice()[axis]) / (in_cutoffs * crystal_->setting.cutoff)));
}

Wide3 MeshSum::centre_of(const Int3& zone) const {
  return combine(Wide3{(zone.x + 0.5L) / zones_.x, (zone.y + 0.5L) / zones_.y, (zone.z + 0.5L) / zones_.z},
                 crystal_->cell.lattice());
}

// Points are folded into one cell, unless single changes tell its copies apart.
ZonedSum::ZonedPoint MeshSum::in_zone(const Wide3& position, std::int64_t index) const {
  if (!crystal_->serves(position)) throw std::logic_error("a point lies outside its mesh");
  const Vec3 at = narrow(project(crystal_->cell.reciprocal(), position));
  const bool folds = changes_.added.empty() && changes_.removed.empty();
  const Vec3 image = folds ? Vec3{std::floor(at.x), std::floor(at.y), std::floor(at.z)} : Vec3{};
  Int3 zone;
  for (int axis = 0; axis < 3; ++axis)
    zone[axis] = rounded_down((at[axis] - image[axis]) * static_cast<double>(zones_[axis]));
  return {zone, {narrow(position - combine(image, crystal_->cell.lattice()) - centre_of(zone)), index}};
}

Plan MeshSum::plan_patches(const Lane& lane, const Grid& grid, const Block& block, std::vector<OnIon>& on_ion) {
  Plan plan = new_plan(grid, block);
  NearPlanner planner(plan, grid.frame(), *crystal_, changes_, lane.skips_far_terms(order_));
  const std::array<int, 3> order = grid.axis_order();
  const bool along_cell = plan_.reading == MeshReading::along_cell;
  const Wide3 corner = grid.position(block.first), start = crystal_->steps_of(corner);
  std::array<std::vector<MeshSpan>, 3> spans;
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t points = block.size[order[axis]], most = (*plan_.patch)[order[axis]];
    const Wide step = dot(crystal_->cell.reciprocal()[axis], widen(plan.axes[axis])) * crystal_->setting.period[axis];
    spans[axis] = along_cell ? spans_on_mesh(plan, axis, start[axis], step, points, most) : plain_spans(points, most);
  }
  for (const MeshSpan& z : spans[2])
    for (const MeshSpan& y : spans[1])
      for (std::size_t n = 0; n < spans[0].size(); n += patches_read_together) {
        const auto row = std::span(spans[0]).subspan(n, std::min(patches_read_together, spans[0].size() - n));
        const auto shared = along_cell ? std::make_unique<SharedRows>(plan, row, y, z) : nullptr;
        std::optional<ShearedPasses> sheared;
        if (plan_.reading == MeshReading::sheared)
          sheared.emplace(plan, *crystal_, corner + combine(Int3{row[0].first, y.first, z.first}, widen(plan.axes)),
                          Int3{row.back().first + row.back().count - row[0].first, y.count, z.count});
        for (const MeshSpan& x : row) {
          const Int3 first{x.first, y.first, z.first}, size{x.count, y.count, z.count};
          const std::int64_t output = dot(first, Int3{1, plan.row_stride, plan.slice_stride});
          std::optional<int> interpolated;
          if (shared) interpolated = shared->finish_patch(plan, x, output);
          if (sheared) interpolated = sheared->finish_patch(x.first - row[0].first, x.count, output);
          planner.add_patch(corner + combine(first, widen(plan.axes)), size, output, interpolated, on_ion);
        }
      }
  return plan;
}

Plan MeshSum::plan_list(std::span<const ZonedPoint> points, std::vector<ListedPoint>& listed,
                        std::vector<OnIon>& on_ion) {
  constexpr std::size_t most_indices = 1 << 20;
  Plan plan = new_plan(identity<double>(), 0);
  NearPlanner planner(plan, identity<double>(), *crystal_, changes_, false);
  if (plan_.reading == MeshReading::sheared) {  // one point at a time, as when a GPU's value is checked
    constexpr Int3 one{1, 1, 1};
    const Wide3 position = centre_of(points[0].zone) + widen(points[0].point.position);
    const std::size_t earlier = on_ion.size();
    planner.add_patch(position, one, 0, ShearedPasses(plan, *crystal_, position, one).finish_patch(0, 1, 0), on_ion);
    for (OnIon& found : std::span(on_ion).subspan(earlier)) found.index = points[0].point.index;
    listed = {points[0].point};
    plan.points = 1;
    return plan;
  }
  constexpr std::size_t ions_per_point = 32;  // seldom more; growing by halves would touch twice the memory
  planner.reserve(std::min(most_indices / 4, ions_per_point * points.size()));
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
