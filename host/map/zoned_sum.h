#pragma once

#include <atomic>
#include <span>
#include <vector>

#include "host/map/engine.h"
#include "host/map/planner.h"

namespace potmap {

/// A point that lies on an ion, and that ion's charge.
struct OnIon {
  std::int64_t index;
  double charge;
  friend auto operator<=>(const OnIon&, const OnIon&) = default;
};

/// Sums boxes of a grid, or lists of points, each from the table of its zone. Any number of lanes may use it at once.
/// Results hold one component after another. An ion that a point is on is left out there, and reported.
class ZonedSum {
 public:
  ZonedSum(Engine& engine, SharedModel model, Order order, Pass pass);

  [[nodiscard]] const Strategy& strategy() const { return strategy_; }
  [[nodiscard]] std::int64_t largest_table() const { return largest_table_; }

  /// The result lies in the lane or in `spare`.
  std::span<double> sum_block(Lane& lane, const Grid& grid, const Block& block, std::vector<double>& spare,
                              std::vector<OnIon>& on_ion);

  struct ZonedPoint {
    Int3 zone;
    ListedPoint point;  ///< relative to the zone's centre
  };
  [[nodiscard]] ZonedPoint in_zone(const Wide3& position, std::int64_t index) const;
  static void sort_by_zone(std::vector<ZonedPoint>& points);
  /// Component c of each point goes to values[c * stride + its index].
  void sum_list(Lane& lane, std::span<const ZonedPoint> points, double* values, std::int64_t stride,
                std::vector<OnIon>& on_ion);

  /// Recomputes one of a GPU's points on the CPU, and throws if they differ.
  void cross_check(const Wide3& position, const double* values, std::int64_t stride);

 private:
  /// The zone whose table serves this one.
  [[nodiscard]] Int3 home_of(const Int3& zone) const;
  PlacedTable table_for(const Int3& zone);
  [[nodiscard]] Plan new_plan(const Basis& axes, std::int64_t points) const;
  [[nodiscard]] std::optional<Tiling> tiling_for(const Plan& plan) const;
  Plan plan_patches(const Grid& grid, const Block& block, std::vector<OnIon>& on_ion);
  std::span<double> sum_halves(Lane& lane, const Grid& grid, const Block& block, std::vector<double>& spare,
                               std::vector<OnIon>& on_ion);
  std::size_t sum_some(Lane& lane, std::span<const ZonedPoint> points, double* values, std::int64_t stride,
                       std::vector<OnIon>& on_ion);

  Engine& engine_;
  SharedModel model_;
  Order order_;
  std::vector<SharedTables> parts_;
  Strategy strategy_;
  std::vector<bool> worth_keeping_;  ///< for each part, its tables
  std::atomic<std::int64_t> largest_table_{0};
};

}  // namespace potmap
