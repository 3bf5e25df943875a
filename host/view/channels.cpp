// Floods the grid from the start, always at the lowest point of the shore.
#include "host/view/channels.h"

#include <cmath>
#include <queue>
#include <vector>

#include "host/base/grid.h"

namespace potmap {

std::optional<double> percolation_level(std::span<const double> energies, const Int3& points, const Int3& start) {
  using Point = std::pair<double, std::int64_t>;
  std::priority_queue<Point, std::vector<Point>, std::greater<>> shore;
  std::vector<bool> is_seen(energies.size());
  const auto add_to_shore = [&](const Int3& at) {
    if (largest(-at) > 0 || largest(at - points) >= 0) return;
    const std::int64_t index = flatten(at, points);
    if (!is_seen[index] && std::isfinite(energies[index])) shore.emplace(energies[index], index);
    is_seen[index] = true;
  };
  Int3 low = start, high = start;
  double level = -HUGE_VAL;
  for (add_to_shore(start); !shore.empty();) {
    level = std::max(level, shore.top().first);
    const Int3 at = unflatten(shore.top().second, points);
    shore.pop();
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], at[axis]);
      high[axis] = std::max(high[axis], at[axis]);
      if (high[axis] - low[axis] + 1 == points[axis]) return level;
      Int3 step;
      step[axis] = 1;
      add_to_shore(at + step);
      add_to_shore(at - step);
    }
  }
  return std::nullopt;
}

}  // namespace potmap
