// The point group of a place in any solid.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "host/shape/piece.h"

namespace potmap {

/// Of the rotations and reflections that take these ions, which lie about the origin and the nearest first, to their
/// like, and that `also_keeps` accepts. Unless the list `is_complete`, its farthest ions may have their images beyond
/// it.
std::string point_group_of(const std::vector<PlacedIon>& ions, double precision, bool is_complete,
                           const std::function<bool(const WideBasis&)>& also_keeps);

}  // namespace potmap
