#include "host/map/sums.h"

#include <algorithm>

#include "kernels/parallel.h"

namespace potmap {
namespace {

/// A listed point's share of the memory, in doubles: its zone, its sorted copy, and its place in the plan.
constexpr double listing_doubles = 20;

/// A few places in an array, spread so that they fall on different threads and thread blocks.
std::array<std::int64_t, 4> samples_of(std::int64_t count) {
  return {0, count * 382 / 1000, count * 707 / 1000, count - 1};
}

}  // namespace

MapSum::MapSum(Engine& engine, const SharedBuilder& builder, const Grid& grid, Order order)
    : engine_(engine),
      grid_(grid),
      sum_(engine, builder, order, strategy_for_grid(*builder, grid, order, engine.method())),
      blocks_(blocks_for(sum_.strategy(), grid.points, order, engine.on_gpu())) {}

void MapSum::run(std::int64_t first, std::int64_t end, double copies, const std::function<bool(std::int64_t)>& wanted,
                 const std::function<void(const BlockValues&)>& take) {
  const Solid& solid = sum_.builder().solid();
  const double shown = solid.coulomb() / on_ion_distance(solid, grid_);
  const double doubles = component_count(sum_.order()) * (1.3 + copies) + (strategy().patch ? 0 : listing_doubles);
  const int lanes = engine_.lanes_for(doubles * sizeof(double) * static_cast<double>(product(blocks_.size)));
  std::vector<std::vector<double>> spares(lanes);
  parallel_for(end - first, lanes, [&](std::int64_t offset, int lane) {
    BlockValues result{first + offset, blocks_[first + offset], {}, {}};
    if (!wanted(result.index)) return;
    const Block& block = result.block;
    std::vector<OnIon> on_ion;
    const std::span<double> values = sum_.sum_block(engine_.lane(lane), grid_, block, spares[lane], on_ion);
    if (engine_.on_gpu())
      for (const std::int64_t n : samples_of(product(block.size)))
        sum_.cross_check(grid_.position(block.first + unflatten(n, block.size)), &values[n], product(block.size));
    std::sort(on_ion.begin(), on_ion.end());
    for (const OnIon& point : on_ion) {
      values[point.index] += point.charge * shown;
      result.on_ion.push_back(block.first + unflatten(point.index, block.size));
    }
    result.values = values;
    take(result);
  });
}

double on_ion_distance(const Solid& solid, const Grid& grid) {
  double distance = solid.bond / 4;
  for (int axis = 0; axis < 3; ++axis)
    if (grid.points[axis] > 1) distance = std::min(distance, norm(grid.steps[axis]) / 2);
  return distance;
}

Basis PointValues::gradient(std::int64_t point) const {
  const auto at = [&](int c) { return component(point, c); };
  return {{{at(4), at(7), at(9)}, {at(7), at(5), at(8)}, {at(9), at(8), at(6)}}};
}

PointSum::PointSum(Engine& engine, const SharedBuilder& builder, const Box& region, std::int64_t points, Order order)
    : engine_(engine),
      sum_(engine, builder, order, strategy_for_list(*builder, region.corners(), points, order, engine.method())) {}

PointValues PointSum::operator()(std::span<const Wide3> points) {
  const std::int64_t count = std::ssize(points);
  PointValues result{count, std::vector<double>(count * component_count(sum_.order())), {}, sum_.strategy().method};
  if (count == 0) return result;
  std::vector<ZonedSum::ZonedPoint> zoned(count);
  for (std::int64_t n = 0; n < count; ++n) zoned[n] = sum_.in_zone(points[n], n);
  ZonedSum::sort_by_zone(zoned);

  const Blocks blocks = blocks_for(sum_.strategy(), {count, 1, 1}, sum_.order(), engine_.on_gpu());
  std::vector<std::vector<OnIon>> on_ion(blocks.count());
  const int lanes = engine_.lanes_for(listing_doubles * sizeof(double) * static_cast<double>(blocks.size.x));
  parallel_for(blocks.count(), lanes, [&](std::int64_t index, int lane) {
    const auto part = std::span(zoned).subspan(blocks[index].first.x, blocks[index].size.x);
    sum_.sum_list(engine_.lane(lane), part, result.values.data(), count, on_ion[index]);
    if (engine_.on_gpu())
      for (const std::int64_t n : samples_of(std::ssize(part)))
        sum_.cross_check(points[part[n].point.index], &result.values[part[n].point.index], count);
  });
  for (const std::vector<OnIon>& part : on_ion) result.on_ion.insert(result.on_ion.end(), part.begin(), part.end());
  return result;
}

PointValues sum_at(Engine& engine, const SharedBuilder& builder, const std::vector<Wide3>& points, Order order) {
  if (points.empty()) return {};
  return PointSum(engine, builder, box_around(points), std::ssize(points), order)(points);
}

}  // namespace potmap
