#pragma once

#include <algorithm>
#include <vector>

#include "host/crystal/part.h"

namespace potmap {

/// Finds the ion of a list that lies at a position. The ions are sorted along a direction in which no lattice has many
/// sites in one place.
class IonFinder {
 public:
  /// The list must outlive the finder.
  IonFinder(const std::vector<PlacedIon>& ions, Wide distance) : ions_(ions), distance_(distance) {
    keys_.reserve(ions.size());
    for (int index = 0; index < std::ssize(ions); ++index) keys_.emplace_back(key_of(ions[index].position), index);
    std::sort(keys_.begin(), keys_.end());
  }

  /// The index of an ion within the distance, or -1.
  [[nodiscard]] int find(const Wide3& position) const {
    const Wide key = key_of(position);
    for (auto at = std::lower_bound(keys_.begin(), keys_.end(), std::pair(key - distance_, 0));
         at != keys_.end() && at->first <= key + distance_; ++at)
      if (norm(ions_[at->second].position - position) < distance_) return at->second;
    return -1;
  }

 private:
  static Wide key_of(const Wide3& position) { return dot(Wide3{0.755L, 0.569840291L, 0.3247179572L}, position); }

  const std::vector<PlacedIon>& ions_;
  Wide distance_;
  std::vector<std::pair<Wide, int>> keys_;
};

}  // namespace potmap
