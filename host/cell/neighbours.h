#pragma once

#include <algorithm>
#include <vector>

#include "kernels/vec3.h"

namespace potmap {

/// Finds the periodic images of a set of points that lie near a position, in a time independent of their number.
class NeighbourSearch {
 public:
  /// Positions are Cartesian.
  NeighbourSearch(const Basis& lattice, const std::vector<Vec3>& positions);

  /// Calls visit(index, image - position) for every image within `radius`.
  template <class Visit>
  void within(const Vec3& position, double radius, Visit&& visit) const {
    const Vec3 at = wrapped(position);
    std::array<Place, 3> first{};
    Int3 counts;
    for (int axis = 0; axis < 3; ++axis) {
      const double reach = radius * per_length_[axis] + 1e-12, bins = static_cast<double>(bins_[axis]);
      const std::int64_t low = std::min(rounded_down((at[axis] - reach) * bins), bins_[axis] - 1);
      const std::int64_t image = low >= 0 ? 0 : rounded_down((static_cast<double>(low) + 0.5) / bins);
      first[axis] = {low - image * bins_[axis], static_cast<double>(image)};
      counts[axis] = rounded_down((at[axis] + reach) * bins) - low + 1;
    }
    for (auto [z, z_left] = std::pair(first[2], counts.z); z_left > 0; --z_left, z.advance(1, bins_.z))
      for (auto [y, y_left] = std::pair(first[1], counts.y); y_left > 0; --y_left, y.advance(1, bins_.y))
        for (auto [x, x_left] = std::pair(first[0], counts.x); x_left > 0;) {
          const std::int64_t bin = flat({x.bin, y.bin, z.bin}), run = std::min(x_left, bins_.x - x.bin);
          for (int n = starts_[bin]; n < starts_[bin + run]; ++n) {
            const Vec3 offset = combine(members_[n].at - at + Vec3{x.image, y.image, z.image}, lattice_);
            if (dot(offset, offset) <= radius * radius) visit(members_[n].index, offset);
          }
          x_left -= run;
          x.advance(run, bins_.x);
        }
  }

 private:
  /// A bin along one axis, in one image of the cell.
  struct Place {
    std::int64_t bin;
    double image;

    void advance(std::int64_t steps, std::int64_t bins) {
      if ((bin += steps) < bins) return;
      bin -= bins;
      ++image;
    }
  };
  struct Member {
    Vec3 at;  ///< fractional
    int index;
  };

  /// Much quicker than std::floor where that is a call.
  static std::int64_t rounded_down(double value) {
    const auto toward_zero = static_cast<std::int64_t>(value);
    return toward_zero - (value < static_cast<double>(toward_zero));
  }
  [[nodiscard]] Vec3 wrapped(const Vec3& position) const;
  [[nodiscard]] std::int64_t flat(const Int3& bin) const { return bin.x + bins_.x * (bin.y + bins_.y * bin.z); }

  Basis lattice_, dual_;
  Int3 bins_;
  Vec3 per_length_;              ///< the most that each fractional coordinate changes
  std::vector<Member> members_;  ///< bin by bin
  std::vector<int> starts_;
};

}  // namespace potmap
