#pragma once

#include <vector>

#include "host/crystal/solid.h"

namespace potmap {

/// Where a solid departs from a plain crystal or surface: its defects, or else the corners of its finite part, or else
/// its corners or a point on each edge. Empty for bulk, a surface or a slab.
std::vector<Wide3> features_of(const Solid& solid);

/// For a base with one orientation of plane: the outward normal, and the height of the outermost ions along it.
struct Surface {
  Wide3 up;
  Wide top;
};
std::optional<Surface> surface_of(const Solid& solid);

}  // namespace potmap
