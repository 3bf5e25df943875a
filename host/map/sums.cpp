// Deals blocks out to the lanes, and adds up the passes of a route.
#include "host/map/sums.h"

#include <algorithm>
#include <numeric>

#include "host/base/lists.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// A listed point's share of the memory, in doubles: its zone, its sorted copy, and its place in the plan.
constexpr double listing_doubles = 20;

/// A lane holds a block's values, and the far fields of its tree.
constexpr double lane_copies = 1.3;

Passes sums_for(const std::vector<SharedStrategy>& passes, Engine& engine, const SharedModel& model, Order order) {
  return mapped(passes, [&](const SharedStrategy& pass) { return pass->start(engine, model, order); });
}

void add_to(std::span<double> values, std::span<const double> more) {
  std::transform(values.begin(), values.end(), more.begin(), values.begin(), std::plus());
}

/// A few places in an array, spread so that they fall on different threads and thread blocks.
std::array<std::int64_t, 4> samples_of(std::int64_t count) {
  return {0, count * 382 / 1000, count * 707 / 1000, count - 1};
}

}  // namespace

MapSum::MapSum(Engine& engine, const SharedModel& model, const Grid& grid, Order order, const Route& route,
               std::optional<double> on_ion)
    : engine_(engine),
      model_(model),
      grid_(grid),
      order_(order),
      on_ion_distance_(on_ion.value_or(on_ion_distance(model->solid(), grid))) {
  passes_ = sums_for(route.passes, engine, model, order);
  merged_ = sums_for(route.merged, engine, model, order);
  blocks_ = route.main().blocks(grid.points);
  workload_ = route.workload(grid.points, order);
}

std::int64_t MapSum::largest_table() const {
  std::int64_t largest = 0;
  for (const auto* passes : {&passes_, &merged_})
    for (const auto& pass : *passes) largest = std::max(largest, pass->largest_table());
  return largest;
}

std::span<double> MapSum::sum_block(Lane& lane, bool on_gpu, const Block& block, Buffers& buffers,
                                    std::vector<OnIon>& on_ion) {
  const Grid own{narrow(grid_.position(block.first)), grid_.steps, block.size};
  const bool cancels =
      !merged_.empty() && model_->cancellations_near(box_around(own.corners(), widen(grid_.frame()))) > 0;
  on_ion.clear();
  std::span<double> values;
  for (const auto& pass : cancels ? merged_ : passes_) {
    buffers.total.assign(values.begin(), values.end());  // this pass writes over them
    std::vector<OnIon> found;
    values = pass->sum_block(lane, grid_, block, buffers.listed, found);
    append(on_ion, found);
    if (on_gpu)
      for (const std::int64_t n : samples_of(product(block.size)))
        pass->cross_check(grid_.position(block.first + unflatten(n, block.size)), &values[n], product(block.size));
    if (!buffers.total.empty()) add_to(values, buffers.total);
  }
  return values;
}

void MapSum::run(const std::function<void(const BlockValues&)>& take) {
  std::vector<std::int64_t> all(blocks_.count());
  std::iota(all.begin(), all.end(), 0);
  engine_.choose(workload_);
  run(all, 0, take);
}

void MapSum::run(std::span<const std::int64_t> indices, double copies,
                 const std::function<void(const BlockValues&)>& take) {
  const double shown = model_->solid().coulomb() / on_ion_distance_;
  const auto is_listed = [](const auto& pass) { return !pass->strategy().outline.patch; };
  const bool listed =
      std::any_of(passes_.begin(), passes_.end(), is_listed) || std::any_of(merged_.begin(), merged_.end(), is_listed);
  const double doubles =
      component_count(order_) * (lane_copies + copies + (passes_.size() > 1)) + (listed ? listing_doubles : 0);
  const int workers = engine_.workers_for(doubles * sizeof(double) * static_cast<double>(product(blocks_.size)));
  const int busy = static_cast<int>(std::clamp<std::int64_t>(std::ssize(indices), 1, workers));
  std::vector<Buffers> buffers(workers);
  parallel_for(std::ssize(indices), workers, [&](std::int64_t n, int worker) {
    BlockValues result{indices[n], blocks_[indices[n]], {}, {}, false, worker, (engine_.threads() + busy - 1) / busy};
    const Block& block = result.block;
    std::vector<OnIon> on_ion;
    std::span<double> values;
    result.on_gpu = engine_.on_lane(
        worker, [&](Lane& lane, bool on_gpu) { values = sum_block(lane, on_gpu, block, buffers[worker], on_ion); });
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
  Basis tensor;
  for (int c = quantity_of(Order::gradient).first_component; c < component_count(Order::gradient); ++c) {
    const auto [a, b] = all_components[c].axes;
    tensor[a][b] = tensor[b][a] = component(point, c);
  }
  return tensor;
}

PointSum::PointSum(Engine& engine, const SharedModel& model, const Box& region, std::int64_t points, Order order,
                   int rounds)
    : PointSum(engine, model, {region, points, order},
               route_for(*model, {region, points, order, rounds}, engine.method())) {}

PointSum::PointSum(Engine& engine, const SharedModel& model, const Targets& targets, const Route& route)
    : engine_(engine), order_(targets.order), passes_(sums_for(route.passes, engine, model, order_)) {
  engine.choose(route.workload({std::llround(targets.count), 1, 1}, order_));
}

PointValues PointSum::operator()(std::span<const Wide3> points) {
  PointValues total = sum_pass(*passes_.front(), points);
  for (std::size_t n = 1; n < passes_.size(); ++n) {
    const PointValues more = sum_pass(*passes_[n], points);
    add_to(total.values, more.values);
    append(total.on_ion, more.on_ion);
  }
  return total;
}

PointValues PointSum::sum_pass(ZonedSum& pass, std::span<const Wide3> points) const {
  const std::int64_t count = std::ssize(points);
  PointValues result{count, std::vector<double>(count * component_count(order_)), {}, pass.strategy().outline.method};
  if (count == 0) return result;
  std::vector<ZonedSum::ZonedPoint> zoned(count);
  parallel_items(points.size(),
                 [&](std::size_t n) { zoned[n] = pass.in_zone(points[n], static_cast<std::int64_t>(n)); });
  ZonedSum::sort_by_zone(zoned);

  const Blocks blocks = pass.strategy().blocks({count, 1, 1});
  std::vector<std::vector<OnIon>> on_ion(blocks.count());
  const int workers = engine_.workers_for(listing_doubles * sizeof(double) * static_cast<double>(blocks.size.x));
  parallel_for(blocks.count(), workers, [&](std::int64_t index, int worker) {
    const auto part = std::span(zoned).subspan(blocks[index].first.x, blocks[index].size.x);
    engine_.on_lane(worker, [&](Lane& lane, bool on_gpu) {
      on_ion[index].clear();
      pass.sum_list(lane, part, result.values.data(), count, on_ion[index]);
      if (on_gpu)
        for (const std::int64_t n : samples_of(std::ssize(part)))
          pass.cross_check(points[part[n].point.index], &result.values[part[n].point.index], count);
    });
  });
  for (const std::vector<OnIon>& part : on_ion) append(result.on_ion, part);
  return result;
}

PointValues sum_at(Engine& engine, const SharedModel& model, const std::vector<Wide3>& points, Order order) {
  if (points.empty()) return {};
  return PointSum(engine, model, box_around(points), std::ssize(points), order)(points);
}

}  // namespace potmap
