#pragma once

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
    Int3 low, high;
    for (int axis = 0; axis < 3; ++axis) {
      const double reach = radius * norm(dual_[axis]) + 1e-12, bins = static_cast<double>(bins_[axis]);
      low[axis] = static_cast<std::int64_t>(std::floor((at[axis] - reach) * bins));
      high[axis] = static_cast<std::int64_t>(std::floor((at[axis] + reach) * bins));
    }
    for (Int3 bin = low; bin.z <= high.z; ++bin.z)
      for (bin.y = low.y; bin.y <= high.y; ++bin.y)
        for (bin.x = low.x; bin.x <= high.x; ++bin.x) {
          Int3 home, image;
          for (int axis = 0; axis < 3; ++axis) {
            home[axis] = (bin[axis] % bins_[axis] + bins_[axis]) % bins_[axis];
            image[axis] = (bin[axis] - home[axis]) / bins_[axis];
          }
          for (const int index : members_[flat(home)]) {
            const Vec3 offset = combine(fractions_[index] - at + narrow(image), lattice_);
            if (dot(offset, offset) <= radius * radius) visit(index, offset);
          }
        }
  }

 private:
  [[nodiscard]] Vec3 wrapped(const Vec3& position) const;
  [[nodiscard]] std::int64_t flat(const Int3& bin) const { return bin.x + bins_.x * (bin.y + bins_.y * bin.z); }

  Basis lattice_, dual_;
  Int3 bins_;
  std::vector<Vec3> fractions_;
  std::vector<std::vector<int>> members_;
};

}  // namespace potmap
