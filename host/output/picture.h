#pragma once

#include <string>

#include "host/output/stored_map.h"

namespace potmap {

/// A PNG of a map's potential: a graph for a line, a coloured plane, or three slices through a volume.
std::string draw_map(const StoredMap& map);

}  // namespace potmap
