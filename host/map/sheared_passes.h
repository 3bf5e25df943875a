// Reads a mesh on a grid that is tilted against it, in three passes along lines.
#pragma once

#include <span>

#include "host/mesh/particle_mesh.h"
#include "kernels/plan.h"

namespace potmap {

/// Each pass trades one axis of the mesh for one of the grid. The first runs along the mesh's rows, and gives values
/// in the grid's planes. The second runs within those planes, to the grid's rows; and the third along the rows, to the
/// points. So a point costs a few windows, where reading it alone would cost the square of a window's width.
class ShearedPasses {
 public:
  /// Adds the first two passes for the box of points from `corner` on. The mesh's setting must be sheared.
  ShearedPasses(Plan& plan, const ParticleMesh& crystal, const Wide3& corner, const Int3& size);

  /// Adds the third pass for `count` points of each row, from `first` on, and returns its step.
  int finish_patch(std::int64_t first, std::int64_t count, std::int64_t output) const;

 private:
  Plan& plan_;
  Int3 size_;
  Vec3 rises_;       ///< along the mesh's last axis, for a step along each of the grid's
  double start_;     ///< the corner's place among the nodes of that axis which are read
  int to_rows_ = 0;  ///< the second pass
};

}  // namespace potmap
