// A shape's edges and corners, and how it looks from far away.
#include "host/shape/shape.h"

#include <algorithm>
#include <set>

#include "host/base/lists.h"
#include "host/cell/lattice.h"

namespace potmap {
namespace {

/// A change of level that crosses a plane's threshold but no other. Thresholds lie in the gaps between layers of ions.
constexpr Wide nudge = 1e-11L;

/// Calls visit(first, second, dual) for each pair of planes that meet along `direction`;
/// combine({level of first, level of second, 0}, dual) is then a point.
template <class Visit>
void for_each_meeting(const std::vector<SharedPlane>& planes, const Int3& direction, Visit&& visit) {
  for (std::size_t i = 0; i < planes.size(); ++i)
    for (std::size_t j = 0; j < i; ++j) {
      const Plane &a = *planes[i], &b = *planes[j];
      if (dot(a.miller, direction) == 0 && dot(b.miller, direction) == 0 && cross(a.miller, b.miller) != Int3{})
        visit(a, b, dual(WideBasis{a.normal, b.normal, cross(a.normal, b.normal)}));
    }
}

/// Calls visit(levels, dual) for each triple of planes that meet in the point combine(levels, dual).
template <class Visit>
void for_each_vertex(const std::vector<SharedPlane>& planes, Visit&& visit) {
  for (std::size_t i = 0; i < planes.size(); ++i)
    for (std::size_t j = 0; j < i; ++j)
      for (std::size_t k = 0; k < j; ++k) {
        const Plane &a = *planes[i], &b = *planes[j], &c = *planes[k];
        if (determinant(IntBasis{a.miller, b.miller, c.miller}) != 0)
          visit(Wide3{a.threshold, b.threshold, c.threshold}, dual(WideBasis{a.normal, b.normal, c.normal}));
      }
}

/// A place infinitely far from `point` along `direction`, and whether it is solid.
struct FarSample {
  Wide3 point;
  Int3 direction;
  bool solid;
};

bool solid_at(const Shape& shape, const Wide3& point, const Int3& direction) {
  return shape.holds([&](const Plane& plane) {
    const std::int64_t rise = dot(plane.miller, direction);
    return rise == 0 ? dot(plane.normal, point) <= plane.threshold : rise < 0;
  });
}

/// Every unbounded region between the planes has an infinite edge. These samples surround all such edges.
std::vector<FarSample> far_samples(const Shape& shape) {
  std::vector<FarSample> samples;
  for (const Int3& edge : shape.edge_directions())
    for_each_meeting(shape.planes(), edge, [&](const Plane& a, const Plane& b, const WideBasis& to_point) {
      for (const Wide da : {-nudge, nudge})
        for (const Wide db : {-0.7L * nudge, 0.7L * nudge})
          for (const Int3& direction : {edge, -edge}) {
            const Wide3 point = combine(Wide3{a.threshold + da, b.threshold + db, 0}, to_point);
            samples.push_back({point, direction, solid_at(shape, point, direction)});
          }
    });
  return samples;
}

}  // namespace

bool Shape::is_exposed(const Compensation& compensation, std::size_t site, const Int3& cell) const {
  const Plane& face = *compensation.face;
  const auto solid_at_level = [&](Wide level) {
    return holds([&](const Plane& plane) {
      for (const SharedPlane& floor : compensation.sealed_floors)
        if (floor.get() == &plane) return false;
      if (!plane.is_parallel_to(face)) return dot(plane.miller, cell) <= plane.last_layer[site];
      return (plane.miller == face.miller ? level : -level) <= plane.threshold;
    });
  };
  return solid_at_level(face.threshold - nudge) && !solid_at_level(face.threshold + nudge);
}

bool Shape::is_plain() const { return compensations.empty() && fringe() == 0; }

bool Shape::has_vacuum() const {
  if (empty || !cuts.empty() || form() == Form::surface) return true;
  for (const Int3& edge : edge_directions())
    for (const SharedPlane& plane : planes())
      for (const Int3& away : {cross(edge, plane->miller), cross(plane->miller, edge)})
        if (far_along(away).form() != Form::bulk) return true;
  return false;
}

bool Shape::is_wire() const {
  if (form() != Form::edge || cuts.size() < 3) return false;
  const Int3 along = edge_directions().front();
  // Otherwise it goes on along one of its cuts.
  const auto goes_on_along = [&](const Int3& left) {
    return std::ranges::all_of(cuts, [&](const SharedPlane& cut) { return dot(cross(left, cut->miller), along) >= 0; });
  };
  return std::ranges::none_of(cuts, [&](const SharedPlane& cut) { return goes_on_along(cut->miller); });
}

Wide Shape::fringe() const {
  Wide most = 0;
  for (const SharedPlane& plane : planes()) most = std::max(most, plane->overhang / norm(plane->normal));
  return most;
}

std::vector<SharedPlane> Shape::planes() const {
  std::vector<SharedPlane> all = cuts;
  for (const auto& region : carved) append(all, region);
  return all;
}

Shape Shape::far_along(const Int3& direction) const {
  const auto left_behind = [&](const SharedPlane& plane) { return dot(plane->miller, direction) > 0; };
  const auto crossed = [&](const SharedPlane& plane) { return dot(plane->miller, direction) != 0; };
  if (empty || std::any_of(cuts.begin(), cuts.end(), left_behind)) return {{}, {}, true};
  Shape far{cuts, {}, false, compensations};
  std::erase_if(far.cuts, crossed);
  std::erase_if(far.compensations, [&](const Compensation& each) { return crossed(each.face); });
  for (std::vector<SharedPlane> region : carved) {
    if (std::any_of(region.begin(), region.end(), left_behind)) continue;
    std::erase_if(region, crossed);
    if (region.empty()) return {{}, {}, true};
    far.carved.push_back(std::move(region));
  }
  return far;
}

Form Shape::form() const {
  if (cuts.empty() && carved.empty()) return empty ? Form::finite : Form::bulk;
  const std::size_t directions = edge_directions().size();
  return directions == 0 ? Form::surface : directions == 1 ? Form::edge : Form::corner;
}

std::vector<Int3> Shape::edge_directions() const {
  std::set<Int3> directions;
  const std::vector<SharedPlane> all = planes();
  for (const SharedPlane& a : all)
    for (const SharedPlane& b : all)
      if (const Int3 edge = coprime(cross(a->miller, b->miller)); edge > Int3{}) directions.insert(edge);
  return {directions.begin(), directions.end()};
}

std::vector<Wide3> Shape::vertices() const {
  std::vector<Wide3> points;
  for_each_vertex(planes(), [&](const Wide3& levels, const WideBasis& to) { points.push_back(combine(levels, to)); });
  return points;
}

std::vector<Wide3> Shape::edge_points(const Int3& direction) const {
  std::vector<Wide3> points;
  for_each_meeting(planes(), direction, [&](const Plane& a, const Plane& b, const WideBasis& to_point) {
    points.push_back(combine(Wide3{a.threshold, b.threshold, 0}, to_point));
  });
  return points;
}

Shape shape_at_infinity(const Shape& shape, const Motif& motif) {
  if (shape.form() == Form::bulk || shape.form() == Form::surface) return shape;
  std::vector<Shape> candidates{shape.far_along({1, 0, 0}).far_along({0, 1, 0}).far_along({0, 0, 1})};
  for (const SharedPlane& plane : shape.planes()) {
    const IntBasis basis = plane_basis(plane->miller, motif.lattice);
    candidates.push_back(shape.far_along(basis[0]).far_along(basis[1]));
  }
  for (const Int3& edge : shape.edge_directions()) candidates.push_back(shape.far_along(edge));

  const std::vector<FarSample> samples = far_samples(shape);
  for (const Shape& candidate : candidates) {
    const auto agrees = [&](const FarSample& s) { return solid_at(candidate, s.point, s.direction) == s.solid; };
    if (std::all_of(samples.begin(), samples.end(), agrees)) return candidate;
  }
  return shape;
}

bool differs_only_toward(const Shape& shape, const Int3& direction) {
  const Shape behind = shape.far_along(-direction);
  return std::ranges::all_of(far_samples(shape), [&](const FarSample& sample) {
    return sample.direction == direction || solid_at(behind, sample.point, sample.direction) == sample.solid;
  });
}

std::vector<Wide3> corners_of_difference(const Shape& shape, const Shape& at_infinity, bool with_overhang) {
  std::vector<Wide3> corners;
  Wide overhang = 0;
  for (const SharedPlane& plane : shape.planes()) overhang = std::max(overhang, plane->overhang);
  const auto side = [](int octant) {
    return Wide3{octant & 1 ? 1.L : -1.L, octant & 2 ? 1.L : -1.L, octant & 4 ? 1.L : -1.L};
  };
  for_each_vertex(shape.planes(), [&](const Wide3& levels, const WideBasis& to_point) {
    for (int octant = 0; octant < 8; ++octant) {
      const Wide3 off_all_planes{side(octant).x, 0.7L * side(octant).y, 0.53L * side(octant).z};
      const Wide3 point = combine(levels + nudge * off_all_planes, to_point);
      if (shape.contains(point) == at_infinity.contains(point)) continue;
      corners.push_back(point);
      for (int other = 0; with_overhang && overhang > 0 && other < 8; ++other)
        corners.push_back(combine(levels + overhang * side(other), to_point));
      return;
    }
  });
  return corners;
}

}  // namespace potmap
