#include "host/map/route.h"

#include <algorithm>

namespace potmap {
namespace {

/// In terms q/r: adding one point's value from a further pass, and the work below which no other route is looked for.
constexpr double adding_cost = 4, small_job = 1e8;

using Choose = std::function<Strategy(const std::vector<SharedTables>&)>;

Route route_of(const std::vector<std::vector<SharedTables>>& groups, double points, const Choose& choose) {
  Route route;
  for (const std::vector<SharedTables>& parts : groups) {
    const Strategy& strategy = route.passes.emplace_back(Pass{parts, choose(parts)}).strategy;
    route.host_terms += strategy.table_cost + points * strategy.planning_per_point;
    route.terms +=
        strategy.table_cost + points * (strategy.cost_per_point + (route.passes.size() > 1 ? adding_cost : 0));
  }
  std::stable_sort(route.passes.begin(), route.passes.end(),
                   [](const Pass& a, const Pass& b) { return a.strategy.cost_per_point > b.strategy.cost_per_point; });
  return route;
}

/// `merged_share` is the part of the points at which each body must be summed from merged tables in any case.
Route best_route(const Model& model, double points, double merged_share, const Choose& choose) {
  Route together = route_of({model.parts()}, points, choose);
  if (together.terms < small_job || together.main().mesh) return together;
  if (model.bodies().size() > 1)
    if (Route by_body = route_of(model.bodies(), points, choose); by_body.terms < together.terms)
      together = std::move(by_body);
  if (merged_share >= 1) return together;

  std::vector<std::vector<SharedTables>> whole, pieces;
  for (const SharedTables& part : model.parts()) {
    whole.push_back({part});
    const std::vector<SharedTables> split = part->split();
    for (const SharedTables& piece : split.empty() ? std::vector{part} : split) pieces.push_back({piece});
  }
  Route best = together;
  for (const auto* groups : {&whole, &pieces}) {
    if (groups->size() == (groups == &whole ? model.bodies().size() : whole.size()))
      continue;  // the same as the one before
    Route apart = route_of(*groups, points, choose);
    apart.terms += merged_share * (together.terms - apart.terms);
    apart.host_terms += merged_share * (together.host_terms - apart.host_terms);
    if (merged_share > 0) apart.merged = together.passes;
    if (apart.terms < best.terms) best = std::move(apart);
  }
  return best;
}

}  // namespace

Workload Route::workload(const Int3& points, Order order) const {
  // A point's values come back. Its share of the plan, with its position if it is listed, goes out.
  double bytes = 0;
  for (const Pass& pass : passes) {
    bytes += static_cast<double>(product(points) * (component_count(order) + (pass.strategy.patch ? 1 : 6))) *
             sizeof(double);
    if (pass.strategy.mesh) bytes += pass.strategy.mesh->setting.bytes(order);
  }
  return {terms, host_terms, static_cast<double>(blocks_for(main(), points).count()), bytes};
}

Route route_for_grid(const Model& model, const Grid& grid, Order order, Method method) {
  const double cancellations = model.cancellations_near(box_around(grid.corners(), widen(grid.frame())));
  const auto blocks = static_cast<double>(largest_blocks(grid.points, order).count());
  return best_route(model, static_cast<double>(product(grid.points)), std::min(1.0, cancellations / blocks),
                    [&](const auto& parts) { return strategy_for_grid(model, parts, grid, order, method); });
}

Route route_for_list(const Model& model, const Box& region, std::int64_t points, Order order, Method method) {
  return best_route(
      model, static_cast<double>(points), model.cancellations_near(region) > 0 ? 1 : 0,
      [&](const auto& parts) { return strategy_for_list(model, parts, region.corners(), points, order, method); });
}

void check_table_sizes(const Route& route, const std::vector<Wide3>& points, Order order) {
  for (const auto& [parts, strategy] : route.passes)
    for (const SharedTables& part : parts)
      for (const Wide3& point : points)
        if (!strategy.mesh) part->check_size(strategy.zones.ball(strategy.zones.zone_of(point)), order);
}

}  // namespace potmap
