// The cutoff, mesh and window of particle-mesh Ewald.
#pragma once

#include <optional>

#include "host/mesh/padding.h"
#include "host/shape/ions.h"
#include "kernels/costs.h"

namespace potmap {

/// How 1/r is split: a near term that ends at the cutoff c, and a smooth part with no wave number above beta / c.
struct MeshSetting {
  PaddedCell cell;
  double cutoff, beta;
  Int3 period;  ///< nodes along each axis; an odd number
  int width;    ///< of the window, in nodes
  double window_beta;
  /// The ions are clouds of one width, which the mesh holds whole. There is no near term, and `cutoff` only sets the
  /// waves.
  bool holds_clouds = false;
  /// If the mesh is made for ShearedPasses, the direction of each pass: a vector that rises by one period along that
  /// axis of the cell, and not along later ones. It can then be read in no other way.
  std::optional<Basis> shear{};
  friend bool operator==(const MeshSetting&, const MeshSetting&) = default;

  /// The nodes that are stored along each axis. Rows hold whole vectors.
  [[nodiscard]] Int3 stored() const;
  [[nodiscard]] double bytes(Order order) const;
  /// Along each axis, the number of nodes at the start of the period that no ion or point touches. As many less one end
  /// it.
  [[nodiscard]] Int3 untouched() const;
  /// Of the transform to its waves, or back.
  [[nodiscard]] double multiply_adds() const;
};

/// The most points along one axis of a patch.
inline constexpr int longest_patch = 256;

enum class MeshReading : std::uint8_t {
  by_point,
  along_cell,  ///< the grid's axes run along the mesh's, so that it is interpolated one axis at a time
  sheared
};

/// So many patches in a row share most of their nodes, and their values stay in the cache.
inline constexpr std::size_t patches_read_together = 4;

/// A setting and its work, in terms q/r.
struct MeshPlan {
  MeshSetting setting;
  /// For a grid, the boxes of points that share their ions. Without it the points are summed as a list.
  std::optional<Int3> patch;
  MeshReading reading;
  Work per_point;
  double mesh_cost = 0;
};

/// The cheapest. Nothing if any mesh would pass the limit.
std::optional<MeshPlan> mesh_for_grid(const MeshSource& source, const Grid& grid, Order order);
std::optional<MeshPlan> mesh_for_list(const MeshSource& source, const Box& region, double points, Order order);

/// Of setting up one box of points with so many ions near it, in terms.
inline double near_box_cost(double ions) { return cost::near_box + cost::near_box_ion * ions; }

}  // namespace potmap
