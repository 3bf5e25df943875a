// Chooses the scene, its levels and its colours from the map.
#include "host/view/scene.h"

#include <algorithm>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/lattice.h"
#include "host/plot/free_space.h"
#include "host/plot/marks.h"
#include "host/view/channels.h"

namespace potmap {
namespace {

/// In angstrom: the radius of a water molecule, which is the usual probe of a surface or a pore.
constexpr double probe_radius = 1.4;

std::optional<SceneKind> kind_asked_for(const ViewSettings& view) {
  if (view.scene.empty() || lowercase(view.scene) == "auto") return std::nullopt;
  return static_cast<SceneKind>(choice_of(view.scene, {scene_names.begin(), scene_names.end()}, option("scene")));
}

/// To two digits of a size.
double rounded_to(double value, double size) {
  const double step = round_step(size / 20);
  return as_decimal(step * std::round(value / step));
}

std::vector<Segment> edges_of(const Vec3& origin, const Basis& sides, int count) {
  std::vector<Segment> edges;
  for (int corner = 0; corner < 1 << count; ++corner)
    for (int axis = 0; axis < count; ++axis)
      if (const Vec3 from = origin + combine(Int3{corner & 1, corner >> 1 & 1, corner >> 2}, sides);
          (corner >> axis & 1) == 0)
        edges.push_back({from, from + sides[axis]});
  return edges;
}

Basis sides_of(const Grid& grid) {
  Basis sides = grid.steps;
  for (int axis = 0; axis < 3; ++axis) sides[axis] = static_cast<double>(grid.points[axis] - 1) * sides[axis];
  return sides;
}

class SceneMaker {
 public:
  SceneMaker(const StoredMap& map, const ViewSettings& view, Notices& notices)
      : map_(map), view_(view), notices_(notices), subject_(map), solid_(subject_.solid()) {}

  Scene make() {
    read_values();
    const Title title = subject_.title(scene_.grid);
    scene_.map = std::filesystem::absolute(map_.path());
    scene_.job = map_.job_text();
    scene_.title = title.formula + title.rest;
    scene_.value_label = solid_.units == Units::volt ? "potential (V)" : "potential (reduced units)";
    scene_.size = view_.size.value_or(std::array{1600, 1200});
    scene_.scale.colormap = colormap_named("");
    scene_.is_interior = solid_.form() == Form::bulk;
    scene_.levels = view_.level;
    scene_.outline = edges_of(scene_.grid.origin, sides_of(scene_.grid), scene_.grid.dimensions());
    scene_.grid.dimensions() == 3 ? furnish_volume() : furnish_plane();
    if (view_.limits) scene_.scale.limits = *view_.limits;
    return std::move(scene_);
  }

 private:
  void read_values() {
    const Grid& whole = map_.grid();
    const std::int64_t most = std::array{1, 4000, 700, 150}[whole.dimensions()];
    const MapSpec& spec = subject_.spec();
    Int3 stride, wraps;
    for (int axis = 0; axis < 3; ++axis) {
      const std::int64_t points = whole.points[axis];
      stride[axis] = divide_up(points, most);
      if (points == 1 || spec.endpoint || !is_translation(widen(spec.axes[axis]), solid_.periods(), 1e-9L)) continue;
      stride[axis] += points % stride[axis] != 0 && points % (stride[axis] + 1) == 0;
      wraps[axis] = points % stride[axis] == 0;
    }
    const Thinned thinned(whole, {{}, whole.points}, stride);
    const std::vector<double> values = map_.read(stored_potential, thinned.block, stride);
    const Int3 read = thinned.grid.points, closed = read + wraps;
    scene_.potential.reserve(product(closed));
    for (std::int64_t n = 0; n < product(closed); ++n) {
      const Int3 at = unflatten(n, closed);
      scene_.potential.push_back(values[flatten({at.x % read.x, at.y % read.y, at.z % read.z}, read)]);
    }
    scene_.grid.origin = thinned.grid.origin;
    for (int axis = 0; axis < 3; ++axis) {
      scene_.grid.points[axis] = closed[thinned.grid.axis_order()[axis]];
      scene_.grid.steps[axis] = thinned.grid.steps[thinned.grid.axis_order()[axis]];
    }
    // A clearance that the user gives counts as the map's own does.
    const bool is_given = kind_asked_for(view_) == SceneKind::surface && !view_.level.empty();
    scene_.clearance = (is_given ? Clearance(solid_) : subject_.free_space()).on(scene_.grid);
  }

  [[nodiscard]] std::vector<double> between_ions() const {
    return free_values(scene_.potential, scene_.clearance, solid_);
  }

  void furnish_plane() {
    const Grid& grid = scene_.grid;
    const bool is_line = grid.dimensions() == 1, through_cores = marks_of(subject_, grid, false).through_cores;
    scene_.kind = kind_asked_for(view_).value_or(through_cores && !is_line ? SceneKind::plane : SceneKind::relief);
    scene_.scale.limits = through_cores ? limits_between_poles(between_ions()) : limits_for(scene_.potential, 0);
    scene_.up = grid.frame()[2];
    Box box = box_around(grid.corners(), widen(grid.frame()));
    const std::optional<Substrate> substrate =
        through_cores || is_line ? std::nullopt : substrate_of(subject_, grid, 1e9);
    if (substrate) {
      scene_.up = substrate->up;
      std::tie(box.low.z, box.high.z) = std::pair(substrate->box.low.z, substrate->box.high.z);
    } else {
      box.low.z -= subject_.spacing() / 2;
      box.high.z += subject_.spacing() / 2;
      if (is_line) box = box_around(grid.corners(), box.frame).grown((through_cores ? 0.5 : 1.1) * subject_.spacing());
    }
    const Basis sides = sides_of(grid);
    scene_.atoms = ball_and_stick(
        subject_, is_line ? Region::of(box) : Region::column(grid.origin, sides[0], sides[1], box), notices_);
    if (substrate) draw_surface_cell();
  }

  void furnish_volume() {
    const Grid& grid = scene_.grid;
    const Basis sides = sides_of(grid);
    scene_.up = dot(grid.frame()[2], sides[2]) > 0 ? grid.frame()[2] : -grid.frame()[2];
    const std::optional<Surface> surface = subject_.surface_along(sides[0], sides[1]);
    if (surface) scene_.up = narrow(surface->up);
    scene_.free_from = free_from(scene_.clearance, solid_);
    scene_.slices_through = point_to_slice_through(subject_, grid);

    // A volume that only grazes the surface at the probe's distance would show no more than caps of it.
    const double usual = usual_clearance();
    const auto within = std::ranges::count_if(scene_.clearance, [&](double each) { return each < usual; });
    const bool holds_surface = within > std::ssize(scene_.clearance) / 20 &&
                               std::ranges::max(scene_.clearance) > usual &&
                               (!surface || dot(widen(grid.origin), surface->up) < surface->top + solid_.bond);
    const bool shows_channels =
        !solid_.first().spec.cell.omitted.ions.empty() && usual < probe_radius / solid_.length_unit / 2;
    scene_.kind = kind_asked_for(view_).value_or(
        holds_surface && !shows_channels && view_.level.empty() ? SceneKind::surface : SceneKind::isosurfaces);
    const bool has_poles = std::ranges::min(scene_.clearance) < 0;
    scene_.scale.limits = has_poles ? limits_between_poles(between_ions()) : limits_for(scene_.potential, 0);
    if (scene_.kind == SceneKind::surface) choose_surface(usual);
    if (scene_.kind == SceneKind::isosurfaces) choose_isosurfaces(has_poles);

    Region region{grid.origin, sides};
    if (surface) {  // the substrate under the volume too
      Box box = box_around(grid.corners(), frame_around(surface->up));
      box.low.z = std::min<Wide>(box.low.z, subject_.lowest_terrace() - 1.1 * subject_.spacing());
      region = Region::column(grid.origin, sides[0], sides[1], box);
      draw_surface_cell();
    }
    scene_.atoms = ball_and_stick(subject_, region, notices_);
    if (scene_.is_interior) draw_bulk_cell(region);
  }

  /// Outside a solid and in its pores, the probe's radius. In a dense crystal, what leaves its roomiest part.
  [[nodiscard]] double usual_clearance() const {
    constexpr double roomiest = 0.04;
    const double probe = probe_radius / solid_.length_unit;
    std::vector<double> all = scene_.clearance;
    return rounded_to(scene_.is_interior ? std::min(probe, quantile(all, 1 - roomiest)) : probe,
                      0.4 / solid_.length_unit);
  }

  void choose_surface(double usual) {
    if (scene_.levels.size() > 1) refuse(option("level"), "a surface lies at one clearance. Give one.");
    if (scene_.levels.empty()) scene_.levels = {usual};
    const double level = scene_.levels.front();
    const auto [least, most] = std::ranges::minmax(scene_.clearance);
    if (level <= least || level >= most)
      refuse(option("level"),
             "no point of the map has a clearance of {:g} {}. It has those from {:.3g} to {:.3g}{}. Give one "
             "between, or another scene.",
             level, solid_.length_name(), least, most,
             view_.level.empty() && !solid_.radii().any() ? ", beyond the ionic radii" : "");
    std::vector<double> on_surface;
    const Int3& points = scene_.grid.points;
    for (std::int64_t n = 0; n < product(points); ++n)
      for (int axis = 0, next = 1; axis < 3; next *= static_cast<int>(points[axis++])) {
        if (unflatten(n, points)[axis] + 1 == points[axis]) continue;
        const double here = scene_.clearance[n] - level, there = scene_.clearance[n + next] - level;
        if ((here < 0) != (there < 0))
          on_surface.push_back(std::lerp(scene_.potential[n], scene_.potential[n + next], here / (here - there)));
      }
    scene_.scale.limits = limits_for(std::move(on_surface), scene_.is_interior ? pole_tail : 0.005);
    const auto beyond = std::ranges::count_if(scene_.clearance, [&](double each) { return each > level; });
    scene_.closes_pores = scene_.is_interior && beyond < std::ssize(scene_.clearance) / 6;
    if (!scene_.closes_pores && (scene_.is_interior || solid_.form() == Form::finite)) scene_.opacity = 0.8;
  }

  void choose_isosurfaces(bool has_poles) {
    std::vector<double> free = between_ions();
    const auto [low, high] = scene_.scale.limits;
    scene_.free_from =
        has_poles
            ? std::min({scene_.free_from, 0.6 * scene_.free_from, 0.6 / solid_.length_unit})  // it may be negative
            : std::ranges::min(scene_.clearance);
    const Cell& cell = solid_.first().spec.cell;
    scene_.encloses_lower = scene_.levels.empty() && !cell.omitted.ions.empty()
                                ? net_charge(cell) < 0
                                : scene_.levels.empty() || scene_.levels.front() < quantile(free, 0.5);
    if (scene_.levels.empty())
      if (const std::optional<double> level = level_around_omitted_sites(free)) scene_.levels = {*level};
    if (scene_.levels.empty()) {
      const double share = scene_.is_interior ? 0.15 : 0.08, lower = quantile(free, share),
                   upper = quantile(free, 1 - share);
      const double even = rounded_to((upper - lower) / 2, upper - lower);
      scene_.levels = low == -high && !scene_.is_interior
                          ? std::vector{-even, even}
                          : std::vector{rounded_to(lower, upper - lower), rounded_to(upper, upper - lower)};
    }
    std::ranges::sort(scene_.levels);
    std::vector<double> outside;
    for (std::size_t n = 0; n < scene_.potential.size(); ++n)
      if (scene_.clearance[n] >= scene_.free_from) outside.push_back(scene_.potential[n]);
    const auto [free_least, free_most] = std::ranges::minmax(outside);
    for (const double level : scene_.levels)
      if (level < free_least || level > free_most)
        notices_.push_back(
            warning("", "the free space has potentials from {:.3g} to {:.3g}, so no isosurface shows at {:g}.",
                    free_least, free_most, level));
    if (scene_.levels.size() == 1 && has_poles) {  // the colours are for the walls of what it encloses
      std::erase_if(outside, [&](double value) { return (value < scene_.levels.front()) != scene_.encloses_lower; });
      outside.insert(outside.end(), 1 + outside.size() / 10, scene_.levels.front());
      scene_.scale.limits = limits_for(std::move(outside), 0.01);
      return;
    }
    const double lowest = scene_.levels.front(), highest = scene_.levels.back();
    const double pad = 0.3 * (highest > lowest ? highest - lowest : high - low);  // so that they are not the darkest
    scene_.scale.limits = limits_for({lowest - pad, highest + pad}, 0);
  }

  /// A little past the potential of the worst of them, and of the bottleneck on the way from one through the volume.
  [[nodiscard]] std::optional<double> level_around_omitted_sites(std::vector<double>& free) const {
    const std::vector<Int3> sites = omitted_sites_on(subject_, scene_.grid);
    if (sites.empty()) return std::nullopt;
    const Int3& points = scene_.grid.points;
    const double sign = scene_.encloses_lower ? 1 : -1, range = quantile(free, 0.95) - quantile(free, 0.05);
    std::vector<double> energies = mapped(scene_.potential, [&](double potential) { return sign * potential; });
    double level =
        std::ranges::max(mapped(sites, [&](const Int3& at) { return energies[flatten(at, points)]; })) + 0.1 * range;
    for (std::size_t n = 0; n < energies.size(); ++n)
      if (scene_.clearance[n] < scene_.free_from) energies[n] = HUGE_VAL;
    if (const std::optional<double> bottleneck = percolation_level(energies, points, sites.front()))
      level = std::max(level, *bottleneck + 0.05 * range);
    return rounded_to(sign * level, range);
  }

  /// The one at the map's first corner, if it is no larger than the map.
  void draw_bulk_cell(const Region& region) {
    const Basis lattice = narrow(solid_.lattice());
    const Vec3 shift = narrow(solid_.first().frame.shift), inward = region.sides[0] + region.sides[1] + region.sides[2];
    const Vec3 at = project(dual(lattice), region.origin + 1e-6 * inward - shift);
    const Vec3 origin = shift + combine(Vec3{std::floor(at.x), std::floor(at.y), std::floor(at.z)}, lattice);
    std::vector<Segment> edges = edges_of(origin, lattice, 3);
    for (int axis = 0; axis < 3; ++axis) edges[axis].name = "abc"[axis];
    if (std::ranges::all_of(edges, [&](const Segment& edge) {
          return region.holds(edge.to, solid_.bond) && region.holds(edge.from, solid_.bond);
        }))
      scene_.cell = std::move(edges);
  }

  /// At the level of the outermost ions, under the map's middle.
  void draw_surface_cell() {
    const Basis sides = sides_of(scene_.grid);
    const std::optional<Surface> surface = subject_.surface_along(sides[0], sides[1]);
    if (!surface || solid_.periods().size() != 2) return;
    const Body& body = solid_.first();
    const auto [first, second] = surface_cell(body.shape.cuts.front()->given_miller, body.lattice);
    const Basis cell{narrow(body.frame.turned(first)), narrow(body.frame.turned(second)), scene_.up};
    const Vec3 middle = scene_.grid.origin + (sides[0] + sides[1]) / 2.0, at = project(dual(cell), middle);
    const Vec3 origin =
        combine(Vec3{std::floor(at.x + 1e-6), std::floor(at.y + 1e-6), static_cast<double>(surface->top)}, cell);
    if (norm(cell[0]) + norm(cell[1]) < std::min(norm(sides[0]), norm(sides[1])))
      scene_.cell = edges_of(origin, cell, 2);
  }

  const StoredMap& map_;
  const ViewSettings& view_;
  Notices& notices_;
  Subject subject_;
  const Solid& solid_;
  Scene scene_{};
};

}  // namespace

void check_scene(const ViewSettings& view, int dimensions, const std::string& where) {
  if (dimensions == 0) refuse(where, "the map is a single point, which makes no scene. Export it to see its value.");
  if (view.level.size() > limits::contour_lines)
    refuse(where, "the limit is {} levels. Give fewer.", limits::contour_lines);
  const std::optional<SceneKind> kind = kind_asked_for(view);
  if (!kind) return;
  if (dimensions == 3 ? kind <= SceneKind::plane : kind > (dimensions == 2 ? SceneKind::plane : SceneKind::relief))
    refuse(where, "the map is a {}, which has no scene '{}'. Use {}.",
           std::array{"line", "plane", "volume"}[dimensions - 1], view.scene,
           std::array{"relief", "relief or plane", "surface, isosurfaces or slices"}[dimensions - 1]);
}

Scene scene_of(const StoredMap& map, const ViewSettings& view, Notices& notices) {
  check_scene(view, map.grid().dimensions(), map.path().string());
  return SceneMaker(map, view, notices).make();
}

std::string describe_view(const ViewSettings& view) {
  return fmt::format("{} {} {} {}", view.scene, view.level, view.limits.value_or(Limits{}),
                     view.size.value_or(std::array{0, 0}));
}

}  // namespace potmap
