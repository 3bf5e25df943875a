// In the vacuum the planar mean is a straight line, but for a dipole correction's jump.
#include "host/fit/grid_vacuum.h"

#include <algorithm>
#include <cmath>

#include "host/base/lists.h"

namespace potmap {
namespace {

/// In angstrom: beyond this from the outermost atoms, few electrons are left.
constexpr double electron_tail = 2.5;

/// The widest stretch without atoms, in planes of the grid. It may go on past the last.
std::pair<double, double> widest_gap(const DftGrid& dft, int axis) {
  const auto planes = static_cast<double>(dft.grid.points[axis]);
  const double start = fractionalize(dft.grid.origin, dual(dft.atoms.lattice))[axis];
  std::vector<double> places = mapped(dft.atoms.sites, [&](const StructureSite& site) {
    return (site.at[axis] - start - std::floor(site.at[axis] - start)) * planes;
  });
  std::ranges::sort(places);
  std::pair gap(places.back(), places.front() + planes);
  for (std::size_t n = 1; n < places.size(); ++n)
    if (places[n] - places[n - 1] > gap.second - gap.first) gap = {places[n - 1], places[n]};
  return gap;
}

double median_of(std::vector<double> values) {
  std::nth_element(values.begin(), values.begin() + std::ssize(values) / 2, values.end());
  return values[values.size() / 2];
}

/// The last plane before a jump and the first after it, among those from `first` to `last`.
std::optional<std::pair<std::int64_t, std::int64_t>> jump_between(const std::vector<double>& means, std::int64_t first,
                                                                  std::int64_t last) {
  std::vector<double> rises;
  for (std::int64_t n = first; n < last; ++n) rises.push_back(means[(n + 1) % means.size()] - means[n % means.size()]);
  if (rises.size() < 3) return std::nullopt;
  const double usual = median_of(rises);
  for (double& rise : rises) rise = std::abs(rise - usual);
  // The electrons' tails fall away from both ends, with a ripple from plane to plane. A jump has a lull on either side.
  const auto lull_between = [&](std::size_t begin, std::size_t end) {
    std::pair lull(HUGE_VAL, begin);
    for (std::size_t n = begin; n + 1 < end; ++n) lull = std::min(lull, {std::max(rises[n], rises[n + 1]), n});
    return lull;
  };
  constexpr double least_jump = 1e-4, clearly = 8, over_lulls = 3, faded = 0.002;  // the first in volts
  const double noise = median_of(rises);
  std::optional<std::size_t> peak;
  for (std::size_t n = 0; n < rises.size(); ++n)
    if (rises[n] > (peak ? rises[*peak] : std::max(least_jump, clearly * noise)) &&
        rises[n] > over_lulls * std::max(lull_between(0, n).first, lull_between(n + 1, rises.size()).first))
      peak = n;
  if (!peak) return std::nullopt;
  const double level = std::max(faded * rises[*peak], clearly * noise);
  const std::size_t low = lull_between(0, *peak).second, high = lull_between(*peak + 1, rises.size()).second;
  std::size_t before = *peak, after = *peak;
  while (before > low + 1 && rises[before - 1] > level) --before;
  while (after < high && rises[after + 1] > level) ++after;
  return std::pair(first + static_cast<std::int64_t>(before), first + static_cast<std::int64_t>(after) + 1);
}

/// Most atoms keep their coordinates.
void begin_at(DftGrid& dft, int axis, std::int64_t plane) {
  Grid& grid = dft.grid;
  const std::int64_t stride = Int3{1, grid.points.x, grid.points.x * grid.points.y}[axis];
  for (auto first = dft.values.begin(); first != dft.values.end(); first += stride * grid.points[axis])
    std::rotate(first, first + stride * (plane % grid.points[axis]), first + stride * grid.points[axis]);
  grid.origin += static_cast<double>(plane) * grid.steps[axis];
  const double start = fractionalize(grid.origin, dual(dft.atoms.lattice))[axis];
  const auto cells_from_start = [&](const StructureSite& site) { return std::floor(site.at[axis] - start); };
  const double usual = median_of(mapped(dft.atoms.sites, cells_from_start));
  for (StructureSite& site : dft.atoms.sites) site.at[axis] -= cells_from_start(site) - usual;
  grid.origin += usual * dft.atoms.lattice[axis];
}

}  // namespace

std::vector<double> plane_means(const DftGrid& dft, int axis) {
  const Int3& points = dft.grid.points;
  std::vector<double> means(points[axis]);
  const double* value = dft.values.data();
  for (Int3 at; at.z < points.z; ++at.z)
    for (at.y = 0; at.y < points.y; ++at.y)
      for (at.x = 0; at.x < points.x; ++at.x) means[at[axis]] += *value++;
  for (double& mean : means) mean *= static_cast<double>(points[axis]) / static_cast<double>(product(points));
  return means;
}

std::optional<GridVacuum> begin_in_vacuum(DftGrid& dft) {
  const auto spacing = [&](int axis) { return 1 / norm(dual(dft.grid.steps)[axis]); };
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis) {
    const auto [low, high] = widest_gap(dft, axis);
    if (!dft.spans_cell(axis)) return std::nullopt;
    if ((high - low) * spacing(axis) > 2 * electron_tail + 0.5) axes.push_back(axis);
  }
  if (axes.size() != 1) return std::nullopt;
  const int axis = axes.front();
  const auto [low, high] = widest_gap(dft, axis);
  const double tail = electron_tail / spacing(axis);
  const auto jump = jump_between(plane_means(dft, axis), std::llround(low + tail), std::llround(high - tail));
  const std::int64_t planes = dft.grid.points[axis];
  const bool starts_in_vacuum = high > static_cast<double>(planes);
  begin_at(dft, axis, jump ? jump->second : starts_in_vacuum ? 0 : std::llround((low + high) / 2));
  return GridVacuum{axis, jump.has_value(), jump ? jump->second - jump->first - 1 : 0};
}

}  // namespace potmap
