#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "host/table/charge_table.h"
#include "host/table/remainder.h"
#include "host/table/repeat_unit.h"
#include "host/table/tiers.h"

namespace potmap {

/// Turns a solid's base into a charge table for any ball. The ions are weighted by a taper, so that the sum converges
/// absolutely; those far from the ball, and the taper's remainder, are condensed into a shell of equivalent charges.
class TableBuilder {
 public:
  /// Refuses a solid whose potential does not exist, or cannot be had to the tolerance.
  TableBuilder(std::shared_ptr<const Solid> shared, double tolerance, std::optional<Summation> summation = {});

  [[nodiscard]] const Solid& solid() const { return *solid_; }
  [[nodiscard]] const std::shared_ptr<const Solid>& shared_solid() const { return solid_; }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] const std::optional<Summation>& summation() const { return summation_; }
  /// The translations under which a table can be used again. The paper's finite sum has none.
  [[nodiscard]] const std::vector<Wide3>& periods() const { return periods_; }

  /// What rounding in a wide taper may add to the error, on the tolerance's scale.
  [[nodiscard]] double rounding_error() const;

  struct Estimate {
    double condense_beyond;  ///< the radius that makes the table smallest
    double charges;          ///< in the table
    double ions;             ///< streamed to build it, or work of the same size
    double density;          ///< ions per volume
  };
  [[nodiscard]] Estimate estimate(double radius, Order order) const;
  /// Refuses a table past the limits, without building it.
  void check_size(const Ball& ball, Order order) const;

  [[nodiscard]] ChargeTable build(const Ball& ball, Order order, int threads) const;

  /// The same with the fewest charges, found by trying.
  [[nodiscard]] ChargeTable build_smallest(const Ball& ball, int threads) const;

  /// The number of charges in the paper's table, once a table has been built from it.
  [[nodiscard]] std::int64_t paper_table_size() const { return std::ssize(paper_table_); }
  /// True if the weighted ions are the whole table, with no remainder: a table of repeat units.
  [[nodiscard]] bool made_of_units() const { return summation_ || unit_axes_; }
  /// Such a table with nothing condensed.
  [[nodiscard]] ChargeTable build_whole(const Ball& ball) const;

 private:
  class Collector;

  void choose_radial_taper();
  void confirm_by_two_sizes() const;
  [[nodiscard]] double unit_margin() const;

  [[nodiscard]] double corner_distance(const Wide3& centre) const;
  [[nodiscard]] ChargeTable build(const Ball& ball, Order order, double beyond, double stretch, int threads) const;
  void collect_paper_table(Collector& collector, const Ball& ball) const;
  void collect_unit_box(Collector& collector, const Ball& ball, double stretch, int threads) const;
  void collect_ball(Collector& collector, const Ball& ball, double stretch, int threads) const;
  void collect_tier(Collector& collector, const Motif& motif, const Wide3& centre, const RadialTaper& taper,
                    const std::optional<RadialTaper>& inner, int threads) const;

  std::shared_ptr<const Solid> solid_;
  double tolerance_;
  std::optional<Summation> summation_;
  double paper_estimate_ = 0;
  mutable std::once_flag paper_built_;
  mutable std::vector<Charge> paper_table_;

  std::optional<Chains> unit_axes_;  ///< where RU-13's own taper fits all sides
  std::vector<Tier> tiers_;          ///< for the radial taper, elsewhere
  std::unique_ptr<Remainder> remainder_;
  std::vector<Wide3> periods_, corners_;
  double fill_ = 1;  ///< about how much of space the base takes
};

}  // namespace potmap
