// Lays out that region, its seeds, and the space that its ions leave free.
#include "host/analysis/search_region.h"

#include <algorithm>

#include "host/base/grid.h"
#include "host/base/lists.h"
#include "host/cell/lattice.h"
#include "host/solid/features.h"

namespace potmap {
namespace {

constexpr double most_seeds = 60'000;

Wide squared(const Wide3& v) { return dot(v, v); }

/// The points that are too near to an ion.
struct Exclusion {
  Wide3 centre;
  Wide radius;

  [[nodiscard]] Wide depth(const Wide3& point) const {
    return radius * radius * (1 - 2e-16L) - squared(point - centre);
  }
};

/// Adds the points nearest to `position` on the circle where two spheres meet, and those where a third cuts it. From
/// the first centre, the points x that lie on two spheres have a . x = (a . a + r1^2 - r2^2) / 2, with a to the second.
void add_meetings(const std::vector<Exclusion>& spheres, std::size_t i, std::size_t j, const Wide3& position,
                  std::vector<Wide3>& candidates) {
  const auto& [centre, radius] = spheres[i];
  const auto plane_to = [&, own = spheres[i]](const Exclusion& other) {
    return (squared(other.centre - own.centre) + (own.radius - other.radius) * (own.radius + other.radius)) / 2;
  };
  const Wide3 a = spheres[j].centre - centre, to_middle = plane_to(spheres[j]) / dot(a, a) * a;
  const Wide circle2 = radius * radius - squared(to_middle);
  if (circle2 <= 0) return;
  const Wide3 middle = centre + to_middle, outward = position - middle - dot(position - middle, a) / dot(a, a) * a;
  if (norm(outward) > 0) candidates.push_back(middle + std::sqrt(circle2) * unit(outward));
  for (std::size_t k = 0; k < j; ++k) {
    const Wide3 b = spheres[k].centre - centre, normal = cross(a, b);
    if (dot(normal, normal) < 1e-12L * dot(a, a) * dot(b, b)) continue;
    const Wide3 foot = cross(plane_to(spheres[j]) * b - plane_to(spheres[k]) * a, normal) / dot(normal, normal);
    if (const Wide height2 = radius * radius - dot(foot, foot); height2 > 0)
      for (const Wide side : {-1, 1}) candidates.push_back(centre + foot + side * std::sqrt(height2) * unit(normal));
  }
}

}  // namespace

std::vector<std::vector<Wide3>> places_to_search(const Solid& solid, double margin) {
  std::vector<Wide3> places;
  for (const Body& body : solid.bodies) {
    std::vector<Wide3> own = features_of(body);
    if (const std::optional<Surface> surface = surface_of(body); surface && (own.empty() || body.periods().size() == 2))
      own.push_back(surface->top * surface->up);
    if (own.empty()) own = {Wide3{}};
    for (const Wide3& place : own) places.push_back(body.frame.to_solid(place));
  }
  if (solid.bodies.size() > 1 || solid.first().spec.defects.empty() || solid.periods().size() >= 2) return {places};

  // Groups join until the boxes around any two are apart along some open axis.
  const WideBasis to_cell = dual(completed(solid.periods()));
  const auto open = static_cast<int>(solid.periods().size());
  std::vector<std::pair<Box, std::vector<Wide3>>> groups;
  for (const Wide3& place : places) {
    std::vector<Wide3> own{place};
    while (true) {
      const Box box = box_around(own, to_cell).grown(margin);
      const auto met = std::ranges::find_if(groups, [&](const auto& other) {
        for (int axis = open; axis < 3; ++axis)
          if (box.low[axis] > other.first.high[axis] || other.first.low[axis] > box.high[axis]) return false;
        return true;
      });
      if (met == groups.end()) {
        groups.emplace_back(box, own);
        break;
      }
      append(own, met->second);
      groups.erase(met);
    }
  }
  return mapped(groups, [](const auto& group) { return group.second; });
}

SearchRegion::SearchRegion(const Solid& solid, const std::vector<Wide3>& places, double margin) : margin_(margin) {
  const std::vector<Wide3> periods = solid.periods();
  periodic_ = static_cast<int>(periods.size());
  edges_ = completed(periods);
  const Box span = box_around(places, dual(edges_)).grown(margin);
  for (int axis = periodic_; axis < 3; ++axis) {
    origin_ += span.low[axis] * edges_[axis];
    edges_[axis] = (span.high[axis] - span.low[axis]) * edges_[axis];
  }
  dual_ = dual(edges_);
  find_ions(solid);
}

void SearchRegion::find_ions(const Solid& solid) {
  const Box around = box().grown(2 * margin_);
  if (solid.ions_per_volume(around.volume()) > 2e6)
    refuse(solid.first().spec.cell.where,
           "the region to search holds too many ions. Use a smaller cell, clearance or height.");
  ions_ = solid.ions_in(around);
  if (ions_.empty())
    refuse(solid.first().spec.cell.where, "there are no ions near the shape's edges to search around. Check the cuts.");
  const std::vector<Vec3> positions = mapped(ions_, [](const PlacedIon& ion) { return narrow(ion.position); });
  radii_ = mapped(ions_, [&](const PlacedIon& ion) { return solid.radii().of(ion, solid); });
  largest_radius_ = std::ranges::max(radii_);
  const Vec3 sides = narrow(around.high - around.low);
  search_.emplace(Basis{{{sides.x, 0, 0}, {0, sides.y, 0}, {0, 0, sides.z}}}, positions);
}

Box SearchRegion::box() const { return box_around(corners_of(origin_, edges_)); }

std::vector<Wide3> SearchRegion::seeds(double spacing, bool aligned) const {
  spacing = std::max<double>(spacing, std::cbrt(norm(edges_[0]) * norm(edges_[1]) * norm(edges_[2]) / most_seeds));
  Int3 counts;
  for (int axis = 0; axis < 3; ++axis) counts[axis] = 4 * std::llround(std::ceil(norm(edges_[axis]) / spacing / 4));
  const Wide3 shift = aligned ? Wide3{} : Wide3{0.371L, 0.613L, 0.229L};
  std::vector<Wide3> points;
  for (std::int64_t n = 0; n < product(counts); ++n) {
    const Wide3 at = widen(unflatten(n, counts)) + shift;
    points.push_back(origin_ + combine(Wide3{at.x / counts.x, at.y / counts.y, at.z / counts.z}, edges_));
  }
  return points;
}

std::optional<Wide3> SearchRegion::inside(const Wide3& position) const {
  Wide3 at = project(dual_, position - origin_);
  for (int axis = 0; axis < 3; ++axis) {
    if (axis < periodic_) at[axis] -= std::floor(at[axis] + 1e-6L);
    if (!(at[axis] >= -1e-6L && at[axis] <= 1)) return std::nullopt;
  }
  return origin_ + combine(at, edges_);
}

bool SearchRegion::has_ion_within(const Wide3& position, double radius) const {
  bool found = false;
  search_->within(narrow(position), radius, [&](int, const Vec3&) { found = true; });
  return found;
}

bool SearchRegion::has_clearance(const Wide3& position, double clearance) const {
  bool clear = true;
  search_->within(narrow(position), clearance + largest_radius_,
                  [&](int index, const Vec3& offset) { clear = clear && norm(offset) > clearance + radii_[index]; });
  return clear;
}

double SearchRegion::smallest_radius() const { return std::ranges::min(radii_); }

const PlacedIon& SearchRegion::nearest_ion(const Wide3& position) const {
  const auto distance = [&](const PlacedIon& ion) { return norm(ion.position - position); };
  const PlacedIon* best = nullptr;
  search_->within(narrow(position), margin_, [&](int index, const Vec3&) {
    if (!best || distance(ions_[index]) < distance(*best) - 1e-6L) best = &ions_[index];
  });
  if (best) return *best;
  return *std::min_element(ions_.begin(), ions_.end(),
                           [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
}

// The nearest point outside a union of spheres lies on one of them, or where two or three meet. Few spheres matter, so
// they are taken up one by one: each time that in which the best point so far lies deepest.
std::optional<Wide3> SearchRegion::clear_of_ions(const Wide3& position, Wide clearance) const {
  const Wide reach = clearance + largest_radius_, farthest_move = std::min<Wide>(reach / 2, margin_ / 6);
  std::vector<Exclusion> around, binding;
  std::vector<Wide3> candidates;
  search_->within(narrow(position), static_cast<double>(reach + farthest_move), [&](int index, const Vec3&) {
    around.push_back({ions_[index].position, clearance + radii_[index]});
  });
  Wide3 best = position;
  while (true) {
    const auto deepest = std::ranges::max_element(around, {}, [&](const Exclusion& each) { return each.depth(best); });
    if (deepest == around.end() || deepest->depth(best) <= 0) return best;
    const auto [centre, radius] = binding.emplace_back(*deepest);
    around.erase(deepest);

    if (position != centre) candidates.push_back(centre + radius * unit(position - centre));
    for (std::size_t j = 0; j + 1 < binding.size(); ++j)
      add_meetings(binding, binding.size() - 1, j, position, candidates);
    std::erase_if(candidates, [&](const Wide3& point) {
      return squared(point - position) >= farthest_move * farthest_move ||
             std::ranges::any_of(binding, [&](const Exclusion& each) { return each.depth(point) > 0; });
    });
    if (candidates.empty()) return std::nullopt;
    best = *std::min_element(candidates.begin(), candidates.end(), [&](const Wide3& a, const Wide3& b) {
      return squared(a - position) < squared(b - position);
    });
  }
}

}  // namespace potmap
