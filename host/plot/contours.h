// Contour lines in a plane.
#pragma once

#include <vector>

#include "host/plot/slice.h"

namespace potmap {

/// The ends of the strokes that make up the lines at these levels, as fractions of the slice's two axes in x and y.
/// Where they would be too many to draw, they are those of the local mean, with a warning.
std::vector<Vec3> contours_of(const Slice& slice, const std::vector<double>& levels, Notices& notices);

}  // namespace potmap
