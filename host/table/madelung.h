#pragma once

#include <optional>

#include "host/table/repeat_unit.h"

namespace potmap {

struct MadelungRequest {
  bool rock_salt = true;  ///< or else caesium chloride
  int dimension = 3;
  int cuts = 0;  ///< 1 for a surface, 2 for an edge, 3 for a corner
  int unit = 13;
  std::optional<int> shells;  ///< the paper's finite sum; without it, the limit
  Growth growth = Growth::cube;
};

struct MadelungResult {
  double constant = 0;  ///< minus the potential at a cation, in units of q over the nearest-neighbour distance
  int unit = 0, shells = 0;
  std::optional<double> error;  ///< an estimate, for the limit
};

MadelungResult madelung(const MadelungRequest& request);

}  // namespace potmap
