#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "host/crystal/imbalance.h"
#include "host/crystal/part.h"

namespace potmap {

/// A shape with one orientation of plane, seen as a stack of uniformly charged sheets: one-dimensional electrostatics.
/// Heights are along the outward normal of the first plane. Potentials are bare sums of q/r.
class Stack {
 public:
  /// A stretch of solid, by level. An open end is infinite.
  struct Interval {
    Wide low, high;
    const Compensation* compensation = nullptr;  ///< on the one face of a half-infinite stretch
  };
  struct Mean {
    Wide potential = 0, slope = 0;
  };

  /// The shape must outlive the stack if it is compensated.
  Stack(const CutCrystal& crystal, const Shape& shape);
  /// The whole crystal, as layers parallel to this plane of the motif.
  Stack(const CutCrystal& crystal, const Int3& miller);

  [[nodiscard]] const Wide3& up() const { return up_; }
  [[nodiscard]] Wide spacing() const { return spacing_; }
  [[nodiscard]] std::size_t sheets_per_repeat() const { return phases_.size(); }
  /// Of the surface cell.
  [[nodiscard]] Wide area() const { return motif_.volume() / spacing_; }
  [[nodiscard]] const std::vector<Interval>& intervals() const { return intervals_; }

  /// Of each polar half-infinite crystal, and of the slabs together. They refer to the crystal and shape of the stack.
  [[nodiscard]] std::vector<Imbalance> imbalances(const CutCrystal& crystal, const Shape& shape) const;

  /// The potential averaged over the plane at this height, and its slope. A sheet at that very height counts as below.
  [[nodiscard]] Mean mean_at(Wide height) const;
  /// The average potential deep in a half-infinite crystal, or in the vacuum under a slab.
  [[nodiscard]] Wide level_far_below() const;

  /// Calls visit(height above `base`, charge per area) for the sheets within `reach` of the height `base`.
  template <class Visit>
  void for_each_sheet(Wide base, Wide reach, Visit&& visit) const {
    const Wide level = base / spacing_;
    for (const Interval& interval : intervals_)
      for (std::size_t j = 0; j < phases_.size(); ++j) {
        const Wide from = std::max(interval.low, level - reach / spacing_);
        const Wide to = std::min(interval.high, level + reach / spacing_);
        for (Wide layer = std::ceil(from - phases_[j]); layer <= to - phases_[j]; ++layer)
          visit((layer - (level - phases_[j])) * spacing_,
                (motif_.sites[j].charge + extra_at(interval, j, layer)) / area());
      }
  }

 private:
  static constexpr Wide infinity = std::numeric_limits<Wide>::infinity();

  /// What compensation adds to the sheet of a site in this layer.
  [[nodiscard]] Wide extra_at(const Interval& interval, std::size_t site, Wide layer) const {
    if (!interval.compensation) return 0;
    const Wide level = layer + phases_[site];
    return std::min(interval.high - level, level - interval.low) < 1 ? interval.compensation->extra[site] : 0;
  }

  void find_intervals(const Shape& shape);
  [[nodiscard]] Mean periodic_mean(Wide level) const;
  [[nodiscard]] Wide repeat_dipole_from(Wide end, int side) const;
  [[nodiscard]] Mean one_sided_mean(Interval interval, Wide level, int side) const;

  const Motif& motif_;
  Wide3 up_;
  Wide spacing_;
  std::vector<Wide> phases_;
  std::vector<Interval> intervals_;  ///< from the bottom up
};

}  // namespace potmap
