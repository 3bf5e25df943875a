#pragma once

#include <vector>

#include "host/job/job.h"
#include "host/table/model.h"
#include "potmap/results.h"

/// Charge tables for other programs to use.
namespace potmap {

/// One table for all of the maps; without maps, for the cell at the origin.
PointCharges table_of(const Model& model, const std::vector<MapSpec>& maps, int threads, Notices& notices);

/// The charges around the ions at about these positions, as few as the tolerance allows out to `margin` beyond them.
PointCharges embedding_of(const Model& model, const std::vector<Wide3>& positions, double margin, int threads);

}  // namespace potmap
