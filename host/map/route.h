#pragma once

#include "host/device/workload.h"
#include "host/map/strategy.h"

namespace potmap {

/// How the parts of a solid are summed: in one pass from merged tables, or in a pass each, so that every part keeps the
/// savings of its own periods.
struct Route {
  std::vector<Pass> passes;  ///< whose values add up; the costliest first
  /// In their place, for the blocks in which one part takes away an ion of another; empty if they serve there too.
  std::vector<Pass> merged;
  double terms = 0;       ///< all of the work, in terms q/r
  double host_terms = 0;  ///< the part of that which builds tables and plans

  [[nodiscard]] const Strategy& main() const { return passes.front().strategy; }
  [[nodiscard]] Workload workload(const Int3& points, Order order) const;
};

Route route_for_grid(const Model& model, const Grid& grid, Order order, Method method);
Route route_for_list(const Model& model, const Box& region, std::int64_t points, Order order, Method method);

/// Refuses a route whose tables at these points would pass the limits.
void check_table_sizes(const Route& route, const std::vector<Wide3>& points, Order order);

}  // namespace potmap
