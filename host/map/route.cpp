// Compares the methods' offers for each grouping of a solid's pieces.
#include "host/map/route.h"

#include <algorithm>
#include "host/base/limits.h"
#include "kernels/costs.h"

namespace potmap {
namespace {

/// In terms: the work below which no other route is looked for.
constexpr double small_job = 1e8;

/// Of two that cost the same, the earlier is taken.
constexpr std::array methods{offer_mesh, offer_papers_sum, offer_tables};

SharedStrategy cheapest_offer(const Request& request) {
  SharedStrategy best;
  for (const auto offer : methods) best = cheaper(best, offer(request), request.targets);
  // Where the mesh was asked for, tables serve the pieces that it cannot.
  return best ? best : cheapest_offer({request.model, request.pieces, request.targets, Method::automatic});
}

bool uses_mesh(const Route& route) {
  return std::ranges::any_of(route.passes,
                             [](const SharedStrategy& pass) { return pass->outline.method == Method::mesh; });
}

/// The share of the points at which each body must be summed from merged tables in any case.
double merged_share_of(const Model& model, const Targets& targets) {
  const double cancellations = model.cancellations_near(targets.region);
  const std::optional<Grid>& grid = targets.grid;
  const std::int64_t blocks = grid ? blocks_of(grid->points, grid_capacity(grid->points, targets.order)).count() : 1;
  return std::min(1.0, cancellations / static_cast<double>(blocks));
}

Route cheapest_route(const Model& model, const Targets& targets, Method asked) {
  const auto rank = [&](const Route& route) {
    return std::pair(asked == Method::mesh && !uses_mesh(route), route.terms);
  };
  const auto route_of = [&](const std::vector<std::vector<SharedTables>>& groups) {
    Route route;
    for (const std::vector<SharedTables>& pieces : groups) {
      const Cost& cost = route.passes.emplace_back(cheapest_offer({model, pieces, targets, asked}))->outline.cost;
      route.host_terms += cost.setup + targets.count * cost.per_point.planning;
      route.terms +=
          cost.setup + targets.count * (cost.per_point.all + (route.passes.size() > 1 ? cost::added_value : 0));
    }
    std::ranges::stable_sort(route.passes, std::greater(),
                             [](const auto& pass) { return pass->outline.cost.per_point.all; });
    return route;
  };
  Route together = route_of({model.pieces()});
  if (rank(together) < std::pair(false, small_job)) return together;
  if (model.bodies().size() > 1)
    if (Route by_body = route_of(model.bodies()); rank(by_body) < rank(together)) together = std::move(by_body);
  const double merged_share = merged_share_of(model, targets);
  if (merged_share >= 1) return together;

  std::vector<std::vector<SharedTables>> whole, simpler;
  for (const SharedTables& piece : model.pieces()) {
    whole.push_back({piece});
    const std::vector<SharedTables> split = piece->split();
    for (const SharedTables& each : split.empty() ? std::vector{piece} : split) simpler.push_back({each});
  }
  Route best = together;
  for (const auto* groups : {&whole, &simpler}) {
    if (groups->size() == (groups == &whole ? model.bodies().size() : whole.size()))
      continue;  // the same as the one before
    Route apart = route_of(*groups);
    apart.terms += merged_share * (together.terms - apart.terms);
    apart.host_terms += merged_share * (together.host_terms - apart.host_terms);
    if (merged_share > 0) apart.merged = together.passes;
    if (rank(apart) < rank(best)) best = std::move(apart);
  }
  return best;
}

}  // namespace

Route route_for(const Model& model, const Targets& targets, Method asked) {
  Route route = cheapest_route(model, targets, asked);
  if (asked == Method::mesh && !uses_mesh(route))
    refuse(option("method"),
           "the mesh method is for a bulk crystal, slab, wire or cluster, without 'summation' or repeated defects that "
           "remove ions by the points, and for a mesh of up to {:g} GB. Use auto, or tiled.",
           limits::mesh_bytes / 1e9);
  return route;
}

Workload Route::workload(const Int3& points, Order order) const {
  // A point's values come back. Its share of the plan, with its position if it is listed, goes out.
  double bytes = 0;
  for (const SharedStrategy& pass : passes)
    bytes += static_cast<double>(product(points) * (component_count(order) + (pass->outline.patch ? 1 : 6))) *
                 sizeof(double) +
             pass->shared_bytes(order);
  return {terms, host_terms, static_cast<double>(main().blocks(points).count()), bytes};
}

}  // namespace potmap
