// Particle-mesh Ewald with a Kaiser-Bessel split and window: (9) and (10) in docs/method.md.
#pragma once

#include "host/mesh/mesh_cell.h"
#include "host/mesh/setting.h"

namespace potmap {

/// A source's potential as the sum of near terms and a mesh. With S a Kaiser-Bessel step from 0 at r = 0 to 1 at
/// the cutoff, 1/r = (1 - S)/r + S/r. The mesh holds the second part of every ion, times the Coulomb constant.
struct ParticleMesh {
  ParticleMesh(const MeshSource& source, const MeshSetting& chosen, Order order, int threads);

  MeshSetting setting;
  MeshCell cell;
  /// For point charges, the near term and then S/r. For clouds, first minus S/r, and then the cloud of each kind; or
  /// none, if the mesh holds them whole.
  std::vector<Softening> terms;
  std::shared_ptr<const Mesh> mesh;

  /// A position in mesh steps, within one period.
  [[nodiscard]] Wide3 steps_of(const Wide3& position) const;
  /// Along the open axes, a mesh holds only the region that it was made for.
  [[nodiscard]] bool serves(const Wide3& position) const;

 private:
  Wide3 shift_;  ///< in periods; it puts the nodes that are touched in the middle of each open axis
};

}  // namespace potmap
