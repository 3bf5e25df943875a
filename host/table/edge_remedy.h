// What to change in a job whose step or edge is charged. Each remedy is tried before it is named.
#pragma once

#include <string>

#include "host/shape/imbalance.h"
#include "host/solid/body.h"

namespace potmap {

/// Sentences with the lines to write: another place for a riser, or else a deeper step and a row of defects.
std::string remedy_for(const ChargedEdge& edge, const Body& body, double tolerance);

}  // namespace potmap
