#pragma once

#include "host/map/sums.h"
#include "potmap/results.h"

/// Sums as the library hands them out: each point's components together.
namespace potmap {

Values by_point(const PointValues& sums, Order order, const Engine& engine);
/// With the first axis running fastest.
Values map_in_memory(Engine& engine, const SharedModel& model, const Grid& grid, Order order);

}  // namespace potmap
