// Sorts points by their clearance.
#include "host/plot/free_space.h"

#include <algorithm>

namespace potmap {

std::vector<Int3> omitted_sites_on(const Subject& subject, const Grid& grid) {
  const Wide3 centre = grid.position(grid.points / std::int64_t{2});
  std::vector<MarkedSite> sites =
      subject.marked_sites(box_around({centre}).grown(half_diagonal(subject.solid().lattice())));
  std::ranges::stable_sort(sites, {}, [&](const MarkedSite& site) { return norm(site.ion.position - centre); });
  std::vector<Int3> indices;
  for (const MarkedSite& site : sites) {
    const Int3 index = nearest_integers(project(dual(grid.steps), narrow(site.ion.position) - grid.origin));
    if (site.kind == MarkedSite::Kind::omitted && largest(-index) <= 0 && largest(index - grid.points) < 0)
      indices.push_back(index);
  }
  return indices;
}

double free_from(std::span<const double> clearances, const Solid& solid) {
  const double enough = (solid.form() == Form::bulk ? 1.2 : 0.6) / solid.length_unit;
  std::vector<double> outside;
  std::ranges::copy_if(clearances, std::back_inserter(outside), [](double each) { return each > 0; });
  if (outside.size() > clearances.size() / 50) return std::min(enough, quantile(outside, 0.5));
  outside.assign(clearances.begin(), clearances.end());  // the radii leave next to nothing
  return quantile(outside, 0.9);
}

std::vector<double> free_values(std::span<const double> values, std::span<const double> clearances,
                                const Solid& solid) {
  constexpr double shell = 2;  // in angstrom
  const double least = std::max(free_from(clearances, solid), std::ranges::min(clearances));
  std::vector<double> free;
  for (std::size_t n = 0; n < values.size(); ++n)
    if (clearances[n] >= least && clearances[n] <= least + shell / solid.length_unit) free.push_back(values[n]);
  if (free.empty()) free.assign(values.begin(), values.end());
  return free;
}

Limits limits_between_poles(std::vector<double> free) {
  const auto [low, high] = limits_for(std::move(free), pole_tail);
  const double farthest = std::max(-low, high);
  return std::max(low, -high) > farthest / 3 ? Limits{low, high} : Limits{-farthest, farthest};
}

Int3 point_to_slice_through(const Subject& subject, const Grid& grid) {
  const Solid& solid = subject.solid();
  const Int3 middle = grid.points / std::int64_t{2};
  if (solid.periods().size() < 3) return middle;

  if (const std::vector<Int3> sites = omitted_sites_on(subject, grid); !sites.empty()) return sites.front();

  // About one cell around the middle is searched, at points that include the middle.
  const WideBasis lattice = solid.lattice();
  constexpr std::int64_t most_each_way = 24;
  Block part;
  Int3 stride;
  for (int axis = 0; axis < 3; ++axis) {
    const auto steps =
        static_cast<std::int64_t>(std::min<Wide>(middle[axis], half_diagonal(lattice) / norm(grid.steps[axis])));
    stride[axis] = std::max<std::int64_t>(1, divide_up(steps, most_each_way));
    const std::int64_t reach = steps / stride[axis] * stride[axis];
    part.first[axis] = middle[axis] - reach;
    part.size[axis] = std::min(2 * reach + 1, grid.points[axis] - part.first[axis]);
  }
  const Thinned searched(grid, part, stride);
  const std::vector<double> room = subject.free_space().on(searched.grid);
  const double most = std::ranges::max(room), enough = most - 0.12 * std::abs(most);
  constexpr double least_hole =
      0.8;  // in angstrom; slices through a smaller one would show no more than the middle ones
  if (most < least_hole / solid.length_unit) return middle;
  std::optional<Int3> best;
  const auto distance = [&](const Int3& index) { return norm(combine(index - middle, grid.steps)); };
  for (std::int64_t n = 0; n < std::ssize(room); ++n) {
    const Int3 at = unflatten(n, searched.grid.points);
    const Int3 index = part.first + Int3{at.x * stride.x, at.y * stride.y, at.z * stride.z};
    if (room[n] >= enough && (!best || distance(index) < distance(*best))) best = index;
  }
  return best.value_or(middle);
}

Thinned::Thinned(const Grid& whole, const Block& part, std::int64_t most)
    : Thinned(whole, part,
              Int3{divide_up(part.size.x, most), divide_up(part.size.y, most), divide_up(part.size.z, most)}) {}

Thinned::Thinned(const Grid& whole, const Block& part, const Int3& each)
    : stride(each), block(part), grid{narrow(whole.position(part.first))} {
  for (int axis = 0; axis < 3; ++axis) {
    grid.points[axis] = block.size[axis] = divide_up(part.size[axis], stride[axis]);
    grid.steps[axis] = static_cast<double>(stride[axis]) * whole.steps[axis];
  }
}

}  // namespace potmap
