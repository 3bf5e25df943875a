// Adds up the terms of a mean over frames.
#include "host/map/mean_sums.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <numeric>

#include "host/base/lists.h"
#include "host/map/frame_terms.h"

namespace potmap {
namespace {

bool may_merge(const Engine& engine) { return engine.method() == Method::automatic || engine.method() == Method::mesh; }

Route route_by_mesh(const MeshSource& source, const Targets& targets) {
  const SharedStrategy mesh = mesh_strategy(source, targets, nullptr);
  if (!mesh) refuse(option("method"), "the mesh for these frames would pass its limit. Use tiled.");
  const Cost& cost = mesh->outline.cost;
  return {{mesh}, {}, cost.of(targets.count), cost.setup + targets.count * cost.per_point.planning};
}

Block box_of_both(const Block& a, const Block& b) {
  Block both;
  for (int axis = 0; axis < 3; ++axis) {
    both.first[axis] = std::min(a.first[axis], b.first[axis]);
    both.size[axis] = std::max(a.first[axis] + a.size[axis], b.first[axis] + b.size[axis]) - both.first[axis];
  }
  return both;
}

/// Calls visit(place in the part, place in the whole) for the first value of each of the part's rows, and components.
template <class Visit>
void for_each_row(const Block& part, const Block& whole, int components, Visit&& visit) {
  for (int c = 0; c < components; ++c)
    for (std::int64_t n = 0; n < product(part.size); n += part.size.x)
      visit(c * product(part.size) + n,
            c * product(whole.size) + flatten(part.first - whole.first + unflatten(n, part.size), whole.size));
}

}  // namespace

MapStream::MapStream(Engine& engine, const SharedModel& model, const Grid& grid, Order order, const Route& route)
    : engine_(engine),
      model_(model),
      grid_(grid),
      order_(order),
      method_(route.main().outline.method),
      blocks_(route.main().blocks(grid.points)) {
  if (!model->solid().frames())
    single_.emplace(engine, model, grid, order, route);
  else if (may_merge(engine) && model->solid().periods().size() == 3)
    method_ = Method::mesh;
}

void MapStream::run(std::span<const std::int64_t> indices, double copies,
                    const std::function<void(const BlockValues&)>& take, const std::function<void(double)>& advance) {
  if (single_)
    return single_->run(indices, copies, [&](const BlockValues& block) {
      take(block);
      advance(1);
    });
  constexpr std::int64_t most_values = 1 << 25;
  while (!indices.empty()) {
    Block box = blocks_[indices[0]];
    std::size_t count = 1;
    for (; count < indices.size(); ++count) {
      const Block larger = box_of_both(box, blocks_[indices[count]]);
      if (product(larger.size) * component_count(order_) > most_values) break;
      box = larger;
    }
    const Mean mean = mean_in(box, [&](double share) { advance(share * static_cast<double>(count)); });
    for (const std::int64_t index : indices.first(count)) hand_over(mean, index, take);
    indices = indices.subspan(count);
  }
}

MapStream::Mean MapStream::mean_in(const Block& box, const std::function<void(double)>& advance) {
  Grid own{narrow(grid_.position(box.first)), grid_.steps, box.size};
  for (int axis = 0; axis < 3; ++axis)
    if (box.size[axis] == 1) own.steps[axis] = {};
  Mean mean{box, std::vector<double>(product(box.size) * component_count(order_)),
            std::vector<bool>(product(box.size))};
  const double each = 1 / static_cast<double>(model_->solid().frames().value().count());
  const double on_ion = on_ion_distance(model_->solid(), grid_);
  const auto single = [&](const FrameModel& frame) {
    Grid moved{narrow(frame.moved(widen(own.origin))), {}, own.points};
    for (int axis = 0; axis < 3; ++axis) moved.steps[axis] = narrow(combine(widen(own.steps[axis]), frame.strain));
    add({engine_, frame.model, moved, order_, route_for(*frame.model, {moved, order_}, engine_.method()), on_ion}, each,
        mean);
    advance(each);
  };
  const std::function merged = [&](const MeshSource& source, std::int64_t frames) {
    add({engine_, model_, own, order_, route_by_mesh(source, {own, order_}), on_ion}, 1, mean);
    advance(each * static_cast<double>(frames));
  };
  for_each_term(*model_, single, may_merge(engine_) ? merged : nullptr);
  return mean;
}

void MapStream::add(MapSum sum, double weight, Mean& mean) {
  std::vector<std::int64_t> all(sum.blocks().count());
  std::iota(all.begin(), all.end(), 0);
  std::mutex mutex;
  sum.run(all, 0, [&](const BlockValues& part) {
    for_each_row(part.block, {{}, mean.box.size}, component_count(order_), [&](std::int64_t from, std::int64_t to) {
      for (std::int64_t i = 0; i < part.block.size.x; ++i) mean.values[to + i] += weight * part.values[from + i];
    });
    const std::lock_guard lock(mutex);
    for (const Int3& point : part.on_ion) mean.on_ion[flatten(point, mean.box.size)] = true;
    mean.on_gpu = mean.on_gpu || part.on_gpu;
  });
  largest_table_ = std::max(largest_table_, sum.largest_table());
}

void MapStream::hand_over(const Mean& mean, std::int64_t index,
                          const std::function<void(const BlockValues&)>& take) const {
  BlockValues result{index, blocks_[index], {}, {}, mean.on_gpu, 0, engine_.threads()};
  const Block& block = result.block;
  std::vector<double> values(product(block.size) * component_count(order_));
  for_each_row(block, mean.box, component_count(order_),
               [&](std::int64_t to, std::int64_t from) { std::copy_n(&mean.values[from], block.size.x, &values[to]); });
  for_each_row(block, mean.box, 1, [&](std::int64_t to, std::int64_t from) {
    for (std::int64_t i = 0; i < block.size.x; ++i)
      if (mean.on_ion[from + i]) result.on_ion.push_back(block.first + unflatten(to + i, block.size));
  });
  result.values = values;
  take(result);
}

PointValues mean_at(Engine& engine, const SharedModel& model, const std::vector<Wide3>& points, Order order,
                    bool merges) {
  if (!model->solid().frames() || points.empty()) return sum_at(engine, model, points, order);
  PointValues mean{std::ssize(points), std::vector<double>(points.size() * component_count(order))};
  std::map<std::int64_t, double> on_ion;
  const auto add = [&](const PointValues& term, double weight) {
    for (std::size_t n = 0; n < mean.values.size(); ++n) mean.values[n] += weight * term.values[n];
    for (const OnIon& point : term.on_ion) on_ion[point.index] += weight * point.charge;
    mean.method = term.method;
  };
  const auto single = [&](const FrameModel& frame) {
    add(sum_at(engine, frame.model, mapped(points, [&](const Wide3& point) { return frame.moved(point); }), order),
        1 / static_cast<double>(model->solid().frames().value().count()));
  };
  const std::function merged = [&](const MeshSource& source, std::int64_t) {
    const Targets targets(box_around(points), std::ssize(points), order);
    add(PointSum(engine, model, targets, route_by_mesh(source, targets))(points), 1);
  };
  for_each_term(*model, single, merges && may_merge(engine) ? merged : nullptr);
  for (const auto& [index, charge] : on_ion) mean.on_ion.push_back({index, charge});
  return mean;
}

}  // namespace potmap
