#pragma once

#include <string>
#include <vector>

#include "host/map/engine.h"
#include "host/output/stored_map.h"

namespace potmap {

struct CheckResult {
  std::int64_t samples = 0;
  double tolerance = 0;
  double worst_error = 0;  ///< of the potential, over the larger of |potential| and q/d
  Int3 worst_point;
  bool checksums_hold = true;
  std::vector<std::string> faults;
};

/// Recomputes sample points of a map from its stored job, and verifies all values against the checksums.
CheckResult check_map(const StoredMap& map, Engine& engine, std::int64_t samples);

}  // namespace potmap
