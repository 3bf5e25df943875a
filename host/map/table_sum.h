#pragma once

#include <atomic>

#include "host/map/zoned_sum.h"

namespace potmap {

/// The direct and the tiled method: each zone is summed from its charge table.
class TableSum final : public ZonedSum {
 public:
  TableSum(Engine& engine, SharedModel model, Order order, Pass pass);

  [[nodiscard]] std::int64_t largest_table() const override { return largest_table_; }
  [[nodiscard]] ZonedPoint in_zone(const Wide3& position, std::int64_t index) const override;

 private:
  Plan plan_patches(const Lane& lane, const Grid& grid, const Block& block, std::vector<OnIon>& on_ion) override;
  Plan plan_list(std::span<const ZonedPoint> points, std::vector<ListedPoint>& listed,
                 std::vector<OnIon>& on_ion) override;

  /// The zone whose table serves this one.
  [[nodiscard]] Int3 home_of(const Int3& zone) const;
  PlacedTable table_for(const Int3& zone);
  [[nodiscard]] std::optional<Tiling> tiling_for(const Plan& plan) const;

  Engine& engine_;
  std::vector<SharedTables> parts_;
  std::vector<bool> worth_keeping_;  ///< for each part, its tables
  std::atomic<std::int64_t> largest_table_{0};
};

}  // namespace potmap
