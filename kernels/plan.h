// A plan: all that a backend is told about one block of values.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "kernels/charge.h"
#include "kernels/mesh.h"
#include "kernels/quantity.h"
#include "kernels/vec3.h"

namespace potmap {

/// The most interpolation nodes along one axis of a box.
inline constexpr int max_nodes = 16;
/// Rows of a multiple of this many doubles fill whole vectors and cache lines.
inline constexpr int row_granule = 8;
/// The points of a step: a small grid, or a list.
struct StepPoints {
  std::array<int, 3> size{1, 1, 1};  ///< along each axis; a list has size[0] points

  /// Grid point (i, j, k) lies at origin + t0[i] axes[0] + t1[j] axes[1] + t2[k] axes[2], with the t at these offsets
  /// in Plan::numbers. A grid that is the parent of a list stores after each t its barycentric weights.
  Vec3 origin{};
  std::array<std::int64_t, 3> coordinates{};
  /// For a list, the offset in Plan::numbers of all x, then all y, then all z.
  std::optional<std::int64_t> list{};
  /// Where the first point goes in the result. Without it, only the step's children need its values.
  std::optional<std::int64_t> output{};

  [[nodiscard]] std::int64_t points() const { return std::int64_t{size[0]} * size[1] * size[2]; }
};

/// The charges that a step adds.
struct Terms {
  int table = 0;  ///< in Plan::tables
  int count = 0;
  std::optional<std::int64_t> indices{};  ///< where Plan::indices lists them; without it, they are the table's first
  std::optional<int> softening{};         ///< in Plan::softenings; without it, the term is q/r
};

/// Where a step reads its parent's values through the mesh's window. Each row of its points along its axis has a line
/// of consecutive values, and these are listed in the order of the other two axes. Point n of the row gets
///
///     the sum over 0 <= a < width of line(floor(t) + a) W(a, t), with t = start + n step.
struct WindowLines {
  std::int64_t first_values = 0;  ///< where Plan::indices lists each line's place among the parent's values
  std::int64_t starts = 0;        ///< in Plan::numbers
  double step = 0;
  int period = 0;  ///< if it is not 0, floor(t) wraps round after so many values
};

/// The only operation of a backend. At each of its points,
///
///     value = what the step starts from + the sum of its terms.
///
/// The direct method is one step from zero. The treecode is a tree of steps, each of which interpolates its parent's
/// values. Particle-mesh Ewald starts from the mesh, and adds the near terms.
struct Step : StepPoints {
  enum class Start : std::uint8_t { zero, along_axis, within_box, mesh, along_lines, earlier, view };

  static Step from_zero(const StepPoints& points) { return {points, Start::zero}; }
  /// A grid that differs from its parent along one axis. The matrix is in Plan::numbers, as [parent point][own point].
  static Step along_axis(const StepPoints& points, int parent, int axis, std::int64_t matrix) {
    return {points, Start::along_axis, parent, axis, matrix};
  }
  /// A list of points inside its parent's grid.
  static Step within_box(const StepPoints& points, int parent) { return {points, Start::within_box, parent}; }
  /// The mesh, read through its window. Positions are measured from `origin`, which is in mesh steps.
  static Step from_mesh(const StepPoints& points, const Vec3& origin) {
    return {points, Start::mesh, {}, 0, 0, origin};
  }
  static Step along_lines(const StepPoints& points, int parent, int axis, const WindowLines& lines) {
    return {points, Start::along_lines, parent, axis, 0, {}, 0, lines};
  }
  /// It adds to what an earlier step left at these very points.
  static Step after(const StepPoints& points, int earlier) { return {points, Start::earlier, earlier}; }
  /// Nothing is computed: this is a box of the parent's values, or without a parent of the mesh's nodes.
  static Step view(const std::array<int, 3>& size, std::optional<int> parent, std::int64_t first_node) {
    return {{size}, Start::view, parent, 0, 0, {}, first_node};
  }

  [[nodiscard]] bool has_own_values() const { return !output && start != Start::earlier && start != Start::view; }

  Start start;
  std::optional<int> parent{};
  int axis = 0;
  std::int64_t matrix = 0;
  Vec3 mesh_origin{};
  std::int64_t first_node = 0;
  WindowLines lines{};
  Terms terms{};
  int depth = 0;
};

using SharedCharges = std::shared_ptr<const std::vector<Charge>>;

struct PlanTable {
  SharedCharges charges;
  bool lasting = false;  ///< later plans may use it too, so a GPU keeps its copy
};

/// The work for one block of values. Steps are in depth-first order.
struct Plan {
  Order order = Order::potential;
  double scale = 1;          ///< multiplies every sum: the Coulomb constant
  double on_ion_radius = 0;  ///< a charge closer than this to a point is left out there
  Basis axes = identity<double>();

  /// The result holds `points` values for each component, one component after another.
  std::int64_t points = 0;
  std::int64_t row_stride = 0, slice_stride = 0;

  std::vector<PlanTable> tables;
  std::vector<Softening> softenings;
  std::shared_ptr<const Mesh> mesh;
  std::vector<Step> steps;
  std::vector<double> numbers;
  std::vector<std::int32_t> indices;

  /// Appends a step with its terms, and returns its index.
  int add(Step step, const Terms& terms = {}) {
    step.terms = terms;
    step.depth = step.parent ? steps[*step.parent].depth + 1 : 0;
    steps.push_back(step);
    return static_cast<int>(steps.size()) - 1;
  }
};

}  // namespace potmap
