// Which carved regions of a shape lie buried in it.
#pragma once

#include <vector>

#include "host/shape/shape.h"

namespace potmap {

/// For each carved region, whether it is closed off from the vacuum beyond the cuts, also by way of other regions.
std::vector<bool> closed_voids(const Shape& shape);

}  // namespace potmap
