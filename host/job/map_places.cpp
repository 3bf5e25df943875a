// The place of each map in its solid.
#include <algorithm>

#include "host/cell/lattice.h"
#include "host/cell/miller.h"
#include "host/job/job.h"
#include "host/solid/features.h"
#include "host/solid/selection.h"
#include "host/solid/upright.h"

namespace potmap {
namespace {

/// The fewest points whose step is no longer than the spacing, but for rounding.
void fit_points(MapSpec& map, const std::vector<double>& spacing) {
  for (int axis = 0; axis < std::ssize(spacing); ++axis) {
    const double steps = std::ceil(norm(map.axes[axis]) / spacing[axis] * (1 - 1e-12));
    map.points[axis] = std::llround(std::clamp(steps, 1.0, 1e18)) + map.endpoint;
  }
}

/// Turns each way to say where a map lies into an origin and axes. It works in the first body's own frame.
class MapPlacer {
 public:
  MapPlacer(const MapEntry& entry, const Solid& solid, Notices& notices)
      : map_(entry.spec), where_(entry.place_where), solid_(solid), body_(solid.first()), notices_(notices) {}

  std::vector<MapSpec> operator()(const ByAxes& /*axes*/) const { return {map_}; }

  std::vector<MapSpec> operator()(const ByCells& place) const {
    MapSpec map = spanning({}, {Wide{place.cells.x} * body_.lattice[0], Wide{place.cells.y} * body_.lattice[1],
                                Wide{place.cells.z} * body_.lattice[2]});
    if (place.has_origin) map.origin = map_.origin;
    return {map};
  }

  /// One map, or one for each height.
  std::vector<MapSpec> operator()(const AboveSurface& above) const {
    if (body_.shape.cuts.empty())
      refuse(where_,
             "'above' needs a surface. Add 'shape: {{cuts: [{{miller: [0, 0, 1]}}]}}', or give 'origin' and 'axes'.");
    const Plane& face = *body_.shape.cuts.front();
    const Wide3 up = unit(face.normal);
    const std::array<Wide3, 2> sides =
        above.is_rectangle ? sides_in(face) : surface_cell(face.given_miller, body_.lattice);
    std::vector<Wide3> axes{Wide{above.sides[0]} * sides[0], Wide{above.sides[1]} * sides[1]};
    const Wide3 corner = above.centre ? under(centre_of(above.centre), up) - (axes[0] + axes[1]) / 2 : Wide3{};
    if (above.thickness) axes.push_back(Wide{*above.thickness} * up);
    std::vector<MapSpec> maps;
    for (const double height : above.heights) {
      MapSpec& map = maps.emplace_back(spanning(corner + (body_.top_of_first_cut() + height) * up, axes));
      map.is_plane_above = !above.thickness;
      if (above.numbered) map.name += fmt::format("-{}", maps.size());
    }
    return maps;
  }

  std::vector<MapSpec> operator()(const SideView& side) const {
    const Wide3 up = body_.up("'side'", where_);
    const Int3 along = direction_indices(side.along, body_.spec.cell, where_, notices_);
    require_in_face(along, body_.shape.cuts.front()->given_miller, body_.spec.cell, where_);
    const Wide3 across = Wide{side.width} * unit(combine(along, body_.lattice));
    const Wide low = side.heights[0], high = side.heights[1];
    return {spanning(under(centre_of(side.through), up) - across / 2 + (body_.top_of_first_cut() + low) * up,
                     {across, (high - low) * up})};
  }

  std::vector<MapSpec> operator()(const InLatticePlane& plane) const {
    const Int3 miller = miller_indices(plane.miller, body_.spec.cell, where_, notices_);
    const SharedPlane face = body_.plane(miller, 0, where_);
    std::array<Wide3, 2> sides = sides_in(*face);
    if (!plane.along.empty()) {
      const Int3 along = direction_indices(plane.along, body_.spec.cell, where_, notices_);
      require_in_face(along, miller, body_.spec.cell, where_);
      sides[0] = unit(combine(along, body_.lattice));
      sides[1] = cross(unit(face->normal), sides[0]);
    }
    note_conventional_indices(miller, body_.spec.cell, notices_);
    const std::vector<Wide3> axes{Wide{plane.size[0]} * sides[0], Wide{plane.size[1]} * sides[1]};
    return {spanning(centre_of(plane.through) - (axes[0] + axes[1]) / 2, axes)};
  }

  /// Along x, y and z of the job.
  std::vector<MapSpec> operator()(const AroundSolid& around) const {
    std::vector<Wide3> positions;
    for (const Body& body : solid_.bodies)
      if (body.form() == Form::finite && body.changes)
        for (const PlacedIon& ion : body.changes->added) positions.push_back(body.frame.to_solid(ion.position));
    if (positions.empty())
      refuse(where_, "'around' needs a particle or a cluster. For a surface use 'above', and for the bulk 'cells'.");
    const Box box = box_around(positions).grown(around.margin);
    const Vec3 size = narrow(box.high - box.low);
    MapSpec map = map_;
    map.origin = narrow(box.low);
    map.axes = {{size.x, 0, 0}, {0, size.y, 0}, {0, 0, size.z}};
    return {map};
  }

 private:
  /// Its foot on the parallel plane through the cell's origin.
  static Wide3 under(const Wide3& position, const Wide3& up) { return position - dot(position, up) * up; }

  /// In an upright frame, a rectangle that is parallel to the surface runs along x and y.
  [[nodiscard]] std::array<Wide3, 2> sides_in(const Plane& plane) const {
    if (!body_.spec.upright || body_.shape.cuts.empty() || body_.shape.cuts.front()->miller != plane.miller)
      return rectangle_sides(body_, plane);
    return {body_.upright.turned_back({1, 0, 0}), body_.upright.turned_back({0, 1, 0})};
  }

  [[nodiscard]] Wide3 centre_of(const std::optional<MapCentre>& centre) const {
    if (!centre) return body_.surface_origin();
    if (const auto* position = std::get_if<Vec3>(&centre->place)) return body_.frame.to_body(widen(*position));
    if (const auto* selector = std::get_if<Selector>(&centre->place)) {
      Wide3 sum;
      for (const PlacedIon& ion : select_ions(body_, *selector, body_.frame)) sum += ion.position;
      const Wide3 mean = sum / Wide(selector->count);
      notices_.push_back(note("{}: the map is centred on {}.", centre->where, shown(body_, mean)));
      return mean;
    }
    const std::optional<Wide3> middle = middle_of_features(body_);
    if (!middle)
      refuse(centre->where,
             "the solid has no step, island, pit or single defect for 'feature'. Give a position instead.");
    return *middle;
  }

  [[nodiscard]] MapSpec spanning(const Wide3& origin, const std::vector<Wide3>& axes) const {
    const auto rounded = [&](const Wide3& vector, Wide size) {
      return body_.spec.upright ? without_dust(vector, size) : narrow(vector);
    };
    MapSpec map = map_;
    map.origin = rounded(body_.frame.to_solid(origin), norm(origin) + norm(axes.front()));
    for (const Wide3& axis : axes) map.axes.push_back(rounded(body_.frame.turned(axis), norm(axis)));
    return map;
  }

  const MapSpec& map_;
  const std::string& where_;
  const Solid& solid_;
  const Body& body_;
  Notices& notices_;
};

}  // namespace

std::vector<MapSpec> place_maps(const Job& job, const Solid& solid, Notices& notices) {
  std::vector<MapSpec> maps;
  for (const MapEntry& entry : job.maps)
    for (MapSpec& map : std::visit(MapPlacer(entry, solid, notices), entry.place)) {
      check_name(map);
      fit_points(map, entry.spacing);
      map.where = entry.grid_where;
      check_grid(map);
      map.where = entry.spec.where;
      maps.push_back(std::move(map));
    }
  return maps;
}

}  // namespace potmap
