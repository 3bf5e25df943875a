// All lengths here are in mesh steps. The window at t reads the nodes from floor(t) on, so node n stands at n - lag.
#include "host/map/sheared_passes.h"

#include <algorithm>
#include <cmath>

namespace potmap {
namespace {

/// The nodes under the windows at start + sum of i_a slopes_a, for 0 <= i_a < counts_a.
struct NodeRange {
  std::int64_t first;
  int count;

  NodeRange(double start, const Vec3& slopes, const Int3& counts, int width) {
    constexpr double rounding = 1e-9;
    double low = start - rounding, high = start + rounding;
    for (int axis = 0; axis < 3; ++axis)
      (slopes[axis] < 0 ? low : high) += slopes[axis] * static_cast<double>(counts[axis] - 1);
    first = rounded_down(low);
    count = static_cast<int>(rounded_down(high) - first) + width;
  }
};

/// What is left of a move once its share along `direction`, which rises by 1 along `axis`, is taken out.
Vec3 across(const Vec3& move, const Vec3& direction, int axis) { return move - move[axis] * direction; }

std::int64_t wrapped(std::int64_t node, int period) { return (node % period + period) % period; }

WindowLines next_lines(const Plan& plan, double step, int period = 0) {
  return {std::ssize(plan.indices), std::ssize(plan.numbers), step, period};
}

void add_line(Plan& plan, std::int64_t first_value, double start) {
  plan.indices.push_back(static_cast<std::int32_t>(first_value));
  plan.numbers.push_back(start);
}

}  // namespace

ShearedPasses::ShearedPasses(Plan& plan, const ParticleMesh& crystal, const Wide3& corner, const Int3& size)
    : plan_(plan), size_(size) {
  const MeshLayout& layout = crystal.mesh->layout;
  const auto in_steps = [&](const Vec3& move) {
    Vec3 steps;
    for (int axis = 0; axis < 3; ++axis)
      steps[axis] = static_cast<double>(dot(crystal.cell.reciprocal()[axis], widen(move)) * layout.period[axis]);
    return steps;
  };
  const Basis& directions = *crystal.setting.shear;
  const Vec3 along_row = in_steps(directions[2]) / layout.period[2],
             along_plane = in_steps(directions[1]) / layout.period[1];
  const Basis axes{in_steps(plan.axes[0]), in_steps(plan.axes[1]), in_steps(plan.axes[2])};
  const double lag = layout.width / 2.0 - 1;

  // Whole nodes are kept apart, so that the rest stays small and keeps its digits.
  const Wide3 exact = crystal.steps_of(corner);
  const Int3 home = convert<std::int64_t>(narrow(exact));
  const Vec3 origin = narrow(exact - widen(home));

  rises_ = {axes[0].z, axes[1].z, axes[2].z};
  const NodeRange slices(origin.z, rises_, size, layout.width);
  start_ = origin.z - static_cast<double>(slices.first);

  // In a slice, the grid's row (j, k) passes through meeting(slice) + j per_row + k per_plane.
  const auto meeting = [&](int slice) { return origin + (slice - lag - start_) * along_row; };
  const Vec3 per_row = across(axes[1], along_row, 2), per_plane = across(axes[2], along_row, 2);
  const auto rows_in = [&](int slice) {
    return NodeRange(meeting(slice).y, {0, per_row.y, per_plane.y}, size, layout.width);
  };
  int rows = 0;
  for (int slice = 0; slice < slices.count; ++slice) rows = std::max(rows, rows_in(slice).count);

  const int ny = static_cast<int>(size.y), nz = static_cast<int>(size.z);
  const WindowLines in_mesh = next_lines(plan, across(per_plane, along_plane, 1).x, layout.period[0]);
  for (int slice = 0; slice < slices.count; ++slice) {
    const Vec3 met = meeting(slice);
    const std::int64_t first_row = rows_in(slice).first,
                       first_value = wrapped(home.z + slices.first + slice, layout.period[2]) * layout.slice;
    for (std::int64_t row = first_row, stored = wrapped(home.y + row, layout.period[1]); row < first_row + rows;
         ++row) {
      add_line(plan, first_value + stored * layout.row,
               static_cast<double>(home.x) + (met.x + (static_cast<double>(row) - lag - met.y) * along_plane.x));
      if (++stored == layout.period[1]) stored = 0;
    }
  }
  const int nodes = plan.add(Step::view({1, 1, 1}, {}, 0));
  const int to_planes = plan.add(Step::along_lines({{rows, slices.count, nz}}, nodes, 2, in_mesh));

  const WindowLines in_planes = next_lines(plan, per_row.y);
  for (int k = 0; k < nz; ++k)
    for (int slice = 0; slice < slices.count; ++slice)
      add_line(plan, (std::int64_t{k} * slices.count + slice) * rows,
               meeting(slice).y - static_cast<double>(rows_in(slice).first) + k * per_plane.y);
  to_rows_ = plan.add(Step::along_lines({{slices.count, ny, nz}}, to_planes, 1, in_planes));
}

int ShearedPasses::finish_patch(std::int64_t first, std::int64_t count, std::int64_t output) const {
  const WindowLines in_rows = next_lines(plan_, rises_.x);
  const int slices = plan_.steps[to_rows_].size[0];
  for (std::int64_t k = 0; k < size_.z; ++k)
    for (std::int64_t j = 0; j < size_.y; ++j)
      add_line(plan_, (k * size_.y + j) * slices, start_ + dot(narrow(Int3{first, j, k}), rises_));
  const auto [nx, ny, nz] = convert<int>(Int3{count, size_.y, size_.z});
  return plan_.add(Step::along_lines({.size = {nx, ny, nz}, .output = output}, to_rows_, 0, in_rows));
}

}  // namespace potmap
