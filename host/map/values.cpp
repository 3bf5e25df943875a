// Turns one component after another into one point after another.
#include "host/map/values.h"

#include <numeric>

#include "host/map/mean_sums.h"

namespace potmap {
namespace {

Values room_for(std::int64_t points, Order order, const Engine& engine, Method method) {
  Values values{.backend = engine.backend_name(), .method = method_name(method)};
  for (const Quantity& quantity : std::span(all_quantities).first(1 + quantity_of(order).derivatives))
    array_of(values, quantity).resize(points * quantity.width);
  return values;
}

/// Copies `count` points from one component after another, `stride` apart, to the values from point `first` on.
void store(const double* from, std::int64_t stride, std::int64_t count, Values& values, std::int64_t first) {
  for (const Quantity& quantity : all_quantities) {
    std::vector<double>& to = array_of(values, quantity);
    for (int c = 0; c < quantity.width && !to.empty(); ++c, from += stride)
      for (std::int64_t n = 0; n < count; ++n) to[(first + n) * quantity.width + c] = from[n];
  }
}

}  // namespace

Values by_point(const PointValues& sums, Order order, const Engine& engine) {
  Values values = room_for(sums.points, order, engine, sums.method);
  store(sums.values.data(), sums.points, sums.points, values, 0);
  return values;
}

Values map_in_memory(Engine& engine, const SharedModel& model, const Grid& grid, Order order) {
  const Route route = route_for(*model, {grid, order}, engine.method());
  MapStream sum(engine, model, grid, order, route);
  std::vector<std::int64_t> all(sum.blocks().count());
  std::iota(all.begin(), all.end(), 0);
  engine.choose(route.workload(grid.points, order));
  Values values = room_for(product(grid.points), order, engine, sum.method());
  const auto take = [&](const BlockValues& part) {
    const Block& block = part.block;
    for (std::int64_t n = 0; n < product(block.size); n += block.size.x)
      store(&part.values[n], product(block.size), block.size.x, values,
            flatten(block.first + unflatten(n, block.size), grid.points));
  };
  sum.run(all, 0, take, [](double) {});
  values.backend = engine.backend_name();
  return values;
}

}  // namespace potmap
