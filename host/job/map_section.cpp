// The `maps` section of a job.
#include <algorithm>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/job/sections.h"

namespace potmap {
namespace {

const std::vector<std::string> map_keys{"name",      "origin",      "axes",       "points", "spacing", "endpoint",
                                        "precision", "compression", "quantities", "above",  "side",    "plane",
                                        "cells",     "preview",     "view",       "around"};

void read_storage(const Node& node, MapSpec& map) {
  if (const auto endpoint = node.find("endpoint")) map.endpoint = endpoint->boolean();
  if (const auto precision = node.find("precision"))
    map.single_precision = precision->keyword({"float64", "float32"}) == 1;
  if (const auto compression = node.find("compression")) map.compression = static_cast<int>(compression->integer(0, 9));
  if (const auto quantities = node.find("quantities"))
    for (const Node& quantity : quantities->one_or_more()) {
      const int which = quantity.keyword({"potential", "field", "gradient", "clearance"});
      map.field = map.field || which == 1;
      map.gradient = map.gradient || which == 2;
      map.clearance = map.clearance || which == 3;
    }
}

constexpr double most_cells = 1e6;
/// Whatever `cells` and `above` can stand for may also be written out, as a stored job does. check_grid sets the limit.
constexpr double longest_vector = 1e3 * most_cells * limits::cell_length;

double read_extent(const Node& node) { return node.number(1e-9, most_cells); }

double read_length(const Node& node) { return node.number(1e-9, limits::coordinate); }

/// One entry for each axis, from a list or a single value.
std::vector<Node> for_each_axis(const Node& node, std::size_t axes) {
  return node.is_list() ? node.list(axes, axes) : std::vector(axes, node);
}

std::array<double, 2> read_size(const Node& size) {
  const std::vector<Node> sides = for_each_axis(size, 2);
  return {read_length(sides[0]), read_length(sides[1])};
}

double read_height(const Node& node) { return node.number(-limits::coordinate, limits::coordinate); }

std::optional<MapCentre> read_centre(const std::optional<Node>& node) {
  if (!node) return std::nullopt;
  if (node->is_list()) return MapCentre{node->vector(), node->where()};
  if (node->is_mapping()) return MapCentre{read_selector(*node), node->where()};
  if (const std::string word = lowercase(trim(node->text())); word != "feature" && word != "features")
    refuse(node->where(), "found '{}'. Give a position, a selector such as {{element: O, layer: 1}}, or 'feature'.",
           excerpt(node->text()));
  return MapCentre{MapCentre::OnFeatures{}, node->where()};
}

AboveSurface read_above(const Node& node) {
  node.allow_keys({"height", "cells", "size", "thickness", "centre", "center"});
  const std::optional<Node> cells = node.find("cells"), size = node.find("size");
  if (cells && size) refuse(size->where(), "'cells' and 'size' both say how wide the map is. Keep one.");
  AboveSurface above{.sides = {1, 1}, .is_rectangle = size.has_value()};
  if (size) above.sides = read_size(*size);
  if (cells) above.sides = {read_extent(cells->list(2, 2)[0]), read_extent(cells->list(2, 2)[1])};
  if (const auto thickness = node.find("thickness")) above.thickness = read_length(*thickness);
  const Node heights = node.at("height", "1.5");
  above.numbered = heights.is_list();
  above.heights = mapped(heights.one_or_more(), read_height);
  above.centre = read_centre(find_centre(node));
  return above;
}

SideView read_side(const Node& node) {
  node.allow_keys({"along", "through", "width", "heights"});
  const Node range = node.at("heights", "[-5, 8]");
  const std::array heights{read_height(range.list(2, 2)[0]), read_height(range.list(2, 2)[1])};
  if (heights[0] >= heights[1])
    refuse(range.where(), "found {:g} and {:g}. Give a lower and a higher height.", heights[0], heights[1]);
  return {read_indices(node.at("along", "[1, 0, 0]")), read_centre(node.find("through")),
          read_length(node.at("width", "30")), heights};
}

InLatticePlane read_plane(const Node& node) {
  node.allow_keys({"miller", "through", "size", "along"});
  const std::optional<Node> along = node.find("along");
  return {read_indices(node.at("miller", "[1, 1, 0]"), limits::miller_index), read_centre(node.find("through")),
          read_size(node.at("size", "[20, 20]")), along ? read_indices(*along) : std::vector<std::int64_t>{}};
}

/// Returns the number of the map's axes.
std::size_t read_place(const Node& node, MapEntry& entry) {
  std::vector<Node> ways;
  for (const char* key : {"axes", "above", "side", "plane", "cells", "around"})
    if (const std::optional<Node> way = node.find(key)) ways.push_back(*way);
  if (ways.size() != 1)
    refuse(node.where(),
           "a map needs exactly one of 'axes', 'above', 'side', 'plane', 'cells' and 'around'. Keep one.");
  const Node& way = ways.front();
  const std::string key = lowercase(way.key());
  entry.place_where = way.where();
  const std::optional<Node> origin = node.find("origin");
  if (origin && key != "axes" && key != "cells")
    refuse(origin->where(), "'{}' sets the origin itself. Remove 'origin', or use 'axes'.", key);
  if (origin) entry.spec.origin = origin->vector(longest_vector);

  if (key == "axes") {
    entry.spec.axes = mapped(way.list(1, 3), [](const Node& axis) { return axis.vector(longest_vector); });
    return entry.spec.axes.size();
  }
  if (key == "cells") {
    const std::vector<double> cells = mapped(way.list(3, 3), read_extent);
    entry.place = ByCells{{cells[0], cells[1], cells[2]}, origin.has_value()};
    entry.spec.endpoint = false;
    return 3;
  }
  if (key == "around") {
    entry.place = AroundSolid{read_length(way)};
    return 3;
  }
  if (key == "above") return entry.place.emplace<AboveSurface>(read_above(way)).thickness ? 3 : 2;
  if (key == "side")
    entry.place = read_side(way);
  else
    entry.place = read_plane(way);
  return 2;
}

void read_sampling(const Node& node, std::size_t dimensions, MapEntry& entry) {
  if (const auto spacing = node.find("spacing")) {
    if (node.find("points")) refuse(spacing->where(), "'points' and 'spacing' both say how fine the map is. Keep one.");
    for (const Node& step : for_each_axis(*spacing, dimensions)) entry.spacing.push_back(read_length(step));
    entry.grid_where = spacing->where();
    return;
  }
  const Node points = node.at("points", "[256, 256]', or 'spacing: 0.1");
  int axis = 0;
  for (const Node& count : for_each_axis(points, dimensions))
    entry.spec.points[axis++] = count.integer(1, limits::grid_points);
  entry.grid_where = points.where();
}

/// A scene's name, its settings, or whether to draw the one that suits the map.
std::optional<ViewSettings> read_view(const Node& node) {
  ViewSettings view;
  if (node.is_mapping()) {
    node.allow_keys(keys_of(view));
    read_options(node, view);
  } else if (std::ranges::count(std::array{"true", "yes", "on", "false", "no", "off"}, lowercase(node.text())) == 0) {
    view.scene = value_in<std::string>(node, {.choices = scene_choices});
  } else if (!node.boolean()) {
    return std::nullopt;
  }
  if (view.scene == "auto") view.scene.clear();
  return view;
}

}  // namespace

// ParaView reads a colon or a bar as the end of the file's name, and trims the spaces around it.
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
    refuse(map.where,
           "the map has {:.3g} points; the limit is 2^40, and each axis needs one. Change 'points' or 'spacing'.",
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
    if (!(norm(corner) <= limits::map_reach))
      refuse(map.where, "the map reaches past the limit of {:g} from the origin. Move it nearer.", limits::map_reach);
}

Pictures read_pictures(const Node& node, Pictures pictures) {
  if (const auto preview = node.find("preview")) pictures.preview = preview->boolean();
  if (const auto views = node.find("view")) {
    pictures.views.clear();
    for (const Node& entry : views->is_list() ? views->list() : std::vector{*views})
      if (const std::optional<ViewSettings> view = read_view(entry)) {
        if (std::ranges::count(pictures.views, view->scene, &ViewSettings::scene) > 0)
          refuse(entry.where(), "two pictures of one scene would have one name. Keep one of the two.");
        pictures.views.push_back(*view);
      }
  }
  return pictures;
}

MapEntry read_map(const Node& node, const std::string& name, const std::string& where, const Pictures& pictures) {
  node.allow_keys(map_keys);
  MapEntry entry;
  MapSpec& map = entry.spec;
  map.name = name;
  map.where = where;
  check_name(map);
  map.pictures = read_pictures(node, pictures);
  const std::size_t dimensions = read_place(node, entry);
  read_storage(node, map);
  read_sampling(node, dimensions, entry);
  if (!map.axes.empty()) entry.grid_where = entry.place_where;
  return entry;
}

std::vector<MapEntry> read_maps(const Node& maps, const Pictures& pictures) {
  std::vector<MapEntry> entries;
  std::size_t count = 0;
  for (const Node& node : maps.list(0, limits::maps)) {
    node.allow_keys(map_keys);  // first, since a misspelt name is no missing one
    const Node name = node.at("name", "above");
    const MapEntry& entry = entries.emplace_back(read_map(node, name.text(), name.where(), pictures));
    if (count += entry.listed_heights() ? entry.listed_heights()->size() : 1; count > limits::maps)
      refuse(entry.spec.where, "the job has more than the limit of {} maps. Split it.", limits::maps);
  }
  return entries;
}

}  // namespace potmap
