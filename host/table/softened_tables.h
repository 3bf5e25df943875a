#pragma once

#include "host/solid/body.h"
#include "host/table/part_tables.h"

namespace potmap {

/// A part's tables of point charges, with what point charges cannot hold: the clouds of smeared ions, and the curvature
/// that a background gives the potential. Returns `points` if the part has neither. `part` belongs to the body.
SharedTables softened_tables(SharedTables points, std::shared_ptr<const Body> body, const Part& part, double tolerance);

}  // namespace potmap
