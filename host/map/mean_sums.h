// Sums of any model: those of its one solid, or their mean over its frames.
#pragma once

#include "host/map/sums.h"

namespace potmap {

/// As MapSum. For a mean, some hundred megabytes of the map are summed at a time, in a pass over the frames each.
class MapStream {
 public:
  /// The route is that of the first frame.
  MapStream(Engine& engine, const SharedModel& model, const Grid& grid, Order order, const Route& route);

  [[nodiscard]] Method method() const { return method_; }
  [[nodiscard]] const Blocks& blocks() const { return blocks_; }
  [[nodiscard]] std::int64_t largest_table() const { return single_ ? single_->largest_table() : largest_table_; }

  /// `advance` hears of the work as it is done, in blocks and from any thread.
  void run(std::span<const std::int64_t> indices, double copies, const std::function<void(const BlockValues&)>& take,
           const std::function<void(double)>& advance);

 private:
  /// The mean in a box of the map, one component after another, and the points that are on an ion in any frame.
  struct Mean {
    Block box;
    std::vector<double> values;
    std::vector<bool> on_ion;
    bool on_gpu = false;
  };
  Mean mean_in(const Block& box, const std::function<void(double)>& advance);
  void add(MapSum sum, double weight, Mean& mean);
  void hand_over(const Mean& mean, std::int64_t index, const std::function<void(const BlockValues&)>& take) const;

  Engine& engine_;
  SharedModel model_;
  Grid grid_;
  Order order_;
  Method method_;
  Blocks blocks_;
  std::optional<MapSum> single_;
  std::int64_t largest_table_ = 0;
};

/// As sum_at. A point on an ion is listed with that ion's share of the mean. Unless `merges`, each frame is summed by
/// itself.
PointValues mean_at(Engine& engine, const SharedModel& model, const std::vector<Wide3>& points, Order order,
                    bool merges = true);

}  // namespace potmap
