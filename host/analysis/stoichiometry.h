// Spheres that hold the crystal's own formula.
#pragma once

#include "host/solid/solid.h"

namespace potmap {

/// Radii up to `within`, one for each sphere about the centre that holds each part's elements in their proportions. A
/// single defect counts as the site that it is on.
std::vector<double> stoichiometric_radii(const Solid& solid, const Wide3& centre, double within);

}  // namespace potmap
