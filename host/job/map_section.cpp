#include <algorithm>

#include "host/base/limits.h"
#include "host/base/text.h"
#include "host/crystal/lattice.h"
#include "host/job/sections.h"

namespace potmap {
namespace {

/// ParaView reads a colon or a bar as the end of the file's name, and trims the spaces around it.
void check_name(const MapSpec& map) {
  const std::string& name = map.name;
  const auto barred = [](unsigned char letter) {
    return letter < ' ' || letter == 0x7F ||
           std::string_view("/\\:|").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (name.empty() || name[0] == '.' || trim(name) != name || std::any_of(name.begin(), name.end(), barred) ||
      name.size() > limits::name_bytes || !is_utf8(name))
    refuse(map.where,
           "'{}' is not a plain file name. Use at most {} bytes, with no slash, backslash, colon or bar, no dot at "
           "the start and no space at either end.",
           excerpt(name), limits::name_bytes);
}

void read_storage(const Node& node, MapSpec& map) {
  if (const auto endpoint = node.find("endpoint")) map.endpoint = endpoint->boolean();
  if (const auto precision = node.find("precision"))
    map.single_precision = precision->keyword({"float64", "float32"}) == 1;
  if (const auto compression = node.find("compression")) map.compression = static_cast<int>(compression->integer(0, 9));
  if (const auto preview = node.find("preview")) map.preview = preview->boolean();
  if (const auto quantities = node.find("quantities"))
    for (const Node& quantity : quantities->one_or_more()) {
      const int which = quantity.keyword({"potential", "field", "gradient"});
      map.field = map.field || which == 1;
      map.gradient = map.gradient || which == 2;
    }
}

constexpr double most_cells = 1e6;
/// Whatever `cells` and `above` can stand for may also be written out, as a stored job does. check_grid sets the limit.
constexpr double longest_vector = 1e3 * most_cells * limits::cell_length;

double read_extent(const Node& node) { return node.number(1e-9, most_cells); }

/// Sets the axes, and returns the origin for each height.
std::vector<Vec3> read_above(const Node& above, const Solid& solid, MapSpec& map) {
  above.allow_keys({"height", "cells"});
  if (solid.shape.cuts.empty())
    refuse(above.where(),
           "'above' needs a surface. Add 'shape: {{cuts: [{{miller: [0, 0, 1]}}]}}', or give 'origin' and 'axes'.");
  const Plane& face = *solid.shape.cuts.front();
  const std::array<Wide3, 2> cell = surface_cell(face.given_miller, solid.lattice);
  const std::optional<Node> cells = above.find("cells");
  for (int axis = 0; axis < 2; ++axis)
    map.axes.push_back(narrow(Wide{cells ? read_extent(cells->list(2, 2)[axis]) : 1} * cell[axis]));
  std::vector<Vec3> origins;
  for (const Node& height : above.at("height", "1.5").one_or_more())
    origins.push_back(narrow((solid.top_of_first_cut() + height.number(-limits::coordinate, limits::coordinate)) *
                             unit(face.normal)));
  return origins;
}

void read_map(const Node& node, const Solid& solid, const std::string& suffix, bool preview,
              std::vector<MapSpec>& maps) {
  node.allow_keys({"name", "origin", "axes", "points", "endpoint", "precision", "compression", "quantities", "above",
                   "cells", "preview"});
  MapSpec map;
  const Node name = node.at("name", "above");
  map.name = name.text();
  map.where = name.where();
  check_name(map);
  map.preview = preview;
  const auto axes = node.find("axes"), above = node.find("above"), cells = node.find("cells"),
             origin = node.find("origin");
  if (axes.has_value() + above.has_value() + cells.has_value() != 1)
    refuse(node.where(), "a map needs exactly one of 'axes', 'above' and 'cells'. Keep one.");
  if (above && origin) refuse(origin->where(), "'above' sets the origin itself. Remove 'origin', or use 'axes'.");

  std::vector<Vec3> origins{origin ? origin->vector(longest_vector) : Vec3{}};
  if (above) origins = read_above(*above, solid, map);
  if (axes)
    for (const Node& axis : axes->list(1, 3)) map.axes.push_back(axis.vector(longest_vector));
  for (int axis = 0; cells && axis < 3; ++axis)
    map.axes.push_back(narrow(Wide{read_extent(cells->list(3, 3)[axis])} * solid.lattice[axis]));
  map.endpoint = !cells;
  read_storage(node, map);
  const Node points = node.at("points", "[256, 256]");
  for (int axis = 0; axis < std::ssize(map.axes); ++axis)
    map.points[axis] = (points.is_list() ? points.list(map.axes.size(), map.axes.size())[axis] : points)
                           .integer(1, limits::grid_points);

  for (std::size_t i = 0; i < origins.size(); ++i) {
    map.origin = origins[i];
    map.name = name.text() + suffix + (above && above->find("height")->is_list() ? fmt::format("-{}", i + 1) : "");
    map.where = axes ? axes->where() : points.where();
    check_grid(map);
    map.where = name.where();
    check_name(map);
    maps.push_back(map);
    if (std::ssize(maps) > limits::maps)
      refuse(map.where, "the job has more than the limit of {} maps. Split it.", limits::maps);
  }
}

}  // namespace

Grid MapSpec::grid() const {
  Grid grid{origin, {}, points};
  for (int axis = 0; axis < std::ssize(axes); ++axis)
    if (const std::int64_t steps = points[axis] - endpoint; steps > 0)
      grid.steps[axis] = axes[axis] / static_cast<double>(steps);
  return grid;
}

void check_grid(const MapSpec& map) {
  const Vec3 counts = narrow(map.points);
  if (std::min({counts.x, counts.y, counts.z}) < 1 ||
      counts.x * counts.y * counts.z > static_cast<double>(limits::grid_points))
    refuse(map.where, "the map has {:.3g} points; the limit is 2^40, and each axis needs one. Change 'points'.",
           counts.x * counts.y * counts.z);
  Basis directions{};
  for (int axis = 0; axis < std::ssize(map.axes); ++axis) {
    if (!(norm(map.axes[axis]) > 1e-12 * counts[axis]))
      refuse(map.where, "axis {} is too short for its points: {}. Give it a length, or leave it out.", axis + 1,
             show(map.axes[axis]));
    directions[axis] = unit(map.axes[axis]);
  }
  const double spread = map.axes.size() == 3   ? determinant(directions)
                        : map.axes.size() == 2 ? norm(cross(directions[0], directions[1]))
                                               : 1;
  if (std::abs(spread) < 1e-9)
    refuse(map.where, "the axes are parallel{}. Give independent directions, or fewer axes.",
           map.axes.size() == 3 ? " or in one plane" : "");
  for (const Wide3& corner : map.grid().corners())
    if (!(norm(corner) <= 4 * limits::coordinate))
      refuse(map.where, "the map reaches past the limit of {:g} on coordinates. Move it nearer.", limits::coordinate);
}

std::vector<MapSpec> read_maps(const Node& maps, const Solid& solid, const std::string& suffix, bool preview) {
  std::vector<MapSpec> specs;
  for (const Node& node : maps.list(0, limits::maps)) read_map(node, solid, suffix, preview, specs);
  return specs;
}

}  // namespace potmap
