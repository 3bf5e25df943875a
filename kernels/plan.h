#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "kernels/charge.h"
#include "kernels/mesh.h"
#include "kernels/vec3.h"

namespace potmap {

/// The most interpolation nodes along one axis of a box.
inline constexpr int max_nodes = 16;
/// Rows of a multiple of this many doubles fill whole vectors and cache lines.
inline constexpr int row_granule = 8;
inline constexpr std::int64_t absent = -1;

/// The only operation of a backend. For each point of a small grid or list,
///
///     value = the parent step's values interpolated to the point + the sum of q/r over some charges.
///
/// The direct method is one step with all charges and no parent. The tiled method is a tree of steps. The mesh method
/// starts from the plan's mesh instead of a parent, and adds the near terms.
struct Step {
  enum class Start : std::uint8_t {
    parent,   ///< from the parent's values, or from zero without one
    earlier,  ///< from what earlier steps left at these very points; the parent is the last of those
    mesh,     ///< from the mesh, through its window
    view,     ///< nothing is computed: it is a box of the parent's values, or of the mesh's nodes, from `first_node` on
  };
  Start start = Start::parent;
  std::int64_t first_node = 0;
  Vec3 mesh_origin;  ///< the mesh coordinates of the place that positions are measured from

  /// Points along each axis; a list has size[0] points.
  std::array<int, 3> size{1, 1, 1};

  /// Grid point (i, j, k) lies at origin + t0[i] axes[0] + t1[j] axes[1] + t2[k] axes[2], with the t at these offsets
  /// in Plan::numbers. A grid that is the parent of a list stores after each t its barycentric weights.
  Vec3 origin;
  std::array<std::int64_t, 3> coordinates{};
  /// For a list, the offset in Plan::numbers of all x, then all y, then all z.
  std::int64_t list = absent;

  /// A grid differs from its parent along one axis only. The matrix is stored as [parent point][own point].
  int parent = -1;
  int depth = 0;
  int axis = 0;
  std::int64_t matrix = absent;

  /// The charges: entries of Plan::tables[table], chosen by Plan::indices from `indices` on, or else the first ones.
  int table = 0;
  int charge_count = 0;
  std::int64_t indices = absent;
  int softening = -1;  ///< their term, from Plan::softenings; plain q/r if negative

  /// Where the first point goes in the result; absent if only the step's children need its values.
  std::int64_t output = absent;

  [[nodiscard]] std::int64_t points() const { return std::int64_t{size[0]} * size[1] * size[2]; }
};

using SharedCharges = std::shared_ptr<const std::vector<Charge>>;

/// The work for one block of values. Steps are in depth-first order.
struct Plan {
  Order order = Order::potential;
  double scale = 1;          ///< multiplies every sum: the Coulomb constant
  double on_ion_radius = 0;  ///< a charge closer than this to a point is left out there
  Basis axes = identity<double>();

  /// The result holds `points` values for each component, one component after another.
  std::int64_t points = 0;
  std::int64_t row_stride = 0, slice_stride = 0;

  std::vector<SharedCharges> tables;
  std::vector<Softening> softenings;
  std::shared_ptr<const Mesh> mesh;
  std::vector<Step> steps;
  std::vector<double> numbers;
  std::vector<std::int32_t> indices;
};

}  // namespace potmap
