#pragma once

#include <string>
#include <vector>

#include "host/map/engine.h"
#include "host/output/stored_map.h"

namespace potmap {

/// Recomputes sample points of a map from its stored job, and verifies all values against the checksums.
MapCheck check_stored_map(const StoredMap& map, Engine& engine, std::int64_t samples);

}  // namespace potmap
