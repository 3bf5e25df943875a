// Fourier transforms of a mesh in place, as matrix products. Along an axis with the waves up to `highest`, the
// coefficient of cos(2 pi k j / n) stands at k, and that of the sine at highest + k.
#pragma once

#include "kernels/mesh.h"

namespace potmap {

struct TransformSize {
  Int3 stored, highest;
  /// Where this is u > 0, only the nodes from u to n - u are read or written. Most of a padded mesh is left out so.
  Int3 untouched;
};

/// First adds the nodes beyond each period to those that they repeat.
void to_waves(const MeshLayout& layout, const TransformSize& size, double* nodes, int threads);
/// Fills the nodes beyond each period too.
void to_nodes(const MeshLayout& layout, const TransformSize& size, double* nodes, int threads);

}  // namespace potmap
