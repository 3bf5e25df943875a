// Sums over a whole map or list, on all of an engine's lanes.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "host/map/route.h"
#include "host/map/zoned_sum.h"

namespace potmap {

using Passes = std::vector<std::unique_ptr<ZonedSum>>;

/// The values of one block of a map: one component after another, each with the first axis running fastest.
struct BlockValues {
  std::int64_t index;
  Block block;
  std::span<const double> values;
  std::vector<Int3> on_ion;  ///< indices in the grid
  bool on_gpu = false;
  int worker = 0;   ///< no two blocks of one worker are under way at once
  int threads = 1;  ///< that whoever takes the block may use, as those beyond the lanes are idle
};

/// Streams a map block by block through all of an engine's lanes.
class MapSum {
 public:
  /// `on_ion` stands in place of the model's on_ion_distance.
  MapSum(Engine& engine, const SharedModel& model, const Grid& grid, Order order, const Route& route,
         std::optional<double> on_ion = {});
  MapSum(Engine& engine, const SharedModel& model, const Grid& grid, Order order)
      : MapSum(engine, model, grid, order, route_for(*model, {grid, order}, engine.method())) {}

  [[nodiscard]] Method method() const { return passes_.front()->strategy().outline.method; }
  [[nodiscard]] const Blocks& blocks() const { return blocks_; }
  [[nodiscard]] std::int64_t largest_table() const;

  /// Calls `take`, from several threads at once, for each of these blocks. `take` may use up to `copies` more of a
  /// block's memory. The engine must have chosen its processors.
  void run(std::span<const std::int64_t> indices, double copies, const std::function<void(const BlockValues&)>& take);
  /// Chooses them, and takes all blocks.
  void run(const std::function<void(const BlockValues&)>& take);

 private:
  /// What a worker keeps from block to block.
  struct Buffers {
    std::vector<double> listed, total;
  };
  std::span<double> sum_block(Lane& lane, bool on_gpu, const Block& block, Buffers& buffers,
                              std::vector<OnIon>& on_ion);

  Engine& engine_;
  SharedModel model_;
  Grid grid_;
  Order order_;
  double on_ion_distance_;
  Passes passes_, merged_;
  Blocks blocks_;
  Workload workload_;
};

/// The distance at which a map shows the ion that a point is on: the smaller of d/4 and half the shortest step.
double on_ion_distance(const Solid& solid, const Grid& grid);

/// Values at a list of points.
struct PointValues {
  std::int64_t points = 0;
  std::vector<double> values;
  std::vector<OnIon> on_ion;
  Method method = Method::direct;

  [[nodiscard]] double component(std::int64_t point, int c) const { return values[c * points + point]; }
  [[nodiscard]] double potential(std::int64_t point) const { return component(point, 0); }
  [[nodiscard]] Vec3 field(std::int64_t point) const {
    return {component(point, 1), component(point, 2), component(point, 3)};
  }
  /// The potential's second derivatives.
  [[nodiscard]] Basis gradient(std::int64_t point) const;
};

/// Sums at any points of a region, again and again from the same tables.
class PointSum {
 public:
  /// `points` is about how many will be asked for in all, over so many rounds.
  PointSum(Engine& engine, const SharedModel& model, const Box& region, std::int64_t points, Order order,
           int rounds = 1);
  PointSum(Engine& engine, const SharedModel& model, const Targets& targets, const Route& route);
  PointValues operator()(std::span<const Wide3> points);

 private:
  [[nodiscard]] PointValues sum_pass(ZonedSum& pass, std::span<const Wide3> points) const;

  Engine& engine_;
  Order order_;
  Passes passes_;
};

PointValues sum_at(Engine& engine, const SharedModel& model, const std::vector<Wide3>& points, Order order);

}  // namespace potmap
