// Reads the slices, and chooses their colours, marks and labels.
#include "host/plot/plot.h"

#include <algorithm>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/plot/free_space.h"
#include "host/solid/upright.h"

namespace potmap {
namespace {

/// "[4 2 −1]", if a row of the body's lattice runs that way.
std::optional<std::string> crystal_direction(const BodySpec& body, const Vec3& direction) {
  const std::optional<Int3> indices = indices_along(body, dual(widen(body.cell.lattice)), direction);
  if (!indices) return std::nullopt;
  for (int axis = 0; axis < 3; ++axis)
    if ((*indices)[axis] != 0 && !body.cell.periodic[axis]) return std::nullopt;
  return fmt::format("[{}]", typeset(*indices));
}

/// Those that set the colours of a slice that passes through ions.
std::vector<double> values_between_ions(const Subject& subject, const Slice& slice) {
  constexpr std::int64_t most_samples = 150;  // along an axis
  const Thinned samples(slice.grid, {{}, slice.grid.points}, slice.grid.dimensions() < 2 ? 2000 : most_samples);
  std::vector<double> values;
  for (std::int64_t j = 0; j < slice.grid.points.y; j += samples.stride.y)
    for (std::int64_t i = 0; i < slice.grid.points.x; i += samples.stride.x)
      values.push_back(slice.values[i + j * slice.grid.points.x]);
  if (slice.grid.dimensions() < 2) return values;  // a graph should show where the poles begin
  return free_values(values, subject.free_space().on(samples.grid), subject.solid());
}

void mask_values(const Subject& subject, double least, Slice& slice) {
  const std::vector<double> clearances =
      (least == 0 ? subject.free_space() : Clearance(subject.solid())).on(slice.grid);
  for (std::size_t n = 0; n < clearances.size(); ++n)
    if (clearances[n] < least) slice.values[n] = NAN;
}

/// Along an axis of a plane.
std::int64_t most_points(const StoredMap& map, const PlotSettings& settings) {
  constexpr int usual = 1100;
  if (!settings.native) return settings.size ? std::max(usual, std::ranges::max(*settings.size)) : usual;
  if (settings.size)
    refuse(option("size"), "with {}, the map's points set the size. Keep one of the two.", option("native"));
  if (map.grid().dimensions() < 2 || largest(map.grid().points) > limits::most_pixels)
    refuse(option("native"), "this is for a plane or a volume of up to {} points along each axis. Leave it out.",
           limits::most_pixels);
  return limits::most_pixels;
}

IonsShown ions_shown(const PlotSettings& settings) {
  const auto asked = static_cast<IonsShown>(
      settings.ions.empty() ? 0 : choice_of(settings.ions, {"auto", "all", "top", "none"}, option("ions")));
  return settings.native && asked == IonsShown::automatic ? IonsShown::none : asked;
}

}  // namespace

Vec3 Panel::edge(int axis) const {
  return project(grid.frame(), static_cast<double>(grid.points[axis] - 1) * grid.steps[axis]);
}

bool Panel::shows(const Mark& mark) const {
  if (mark.kind == Mark::Kind::core) return true;
  const Vec3 along = edge(0), across = edge(1);
  const double v = mark.at.y / across.y, u = (mark.at.x - v * across.x) / along.x;
  return std::min(u, v) > -0.005 && std::max(u, v) < 1.005;
}

Plot plot_of(const StoredMap& map, const PlotSettings& settings) {
  const Subject subject(map);
  const BodySpec& body = subject.solid().first().spec;
  const Scalar scalar = scalar_named(settings.quantity, map, outward_normal(body));
  std::vector<Slice> slices = slices_of(map, subject, scalar, settings.slice, most_points(map, settings));
  if (settings.native) slices.resize(1);
  Plot plot{.title = subject.title(slices.size() == 1 ? slices.front().grid : map.grid()),
            .subtitle = subject.spec().name +
                        (scalar.quantity == stored_potential ? "; zero: " + map.attribute("zero_of_potential") : ""),
            .value_label = scalar.label,
            .scale = {.colormap = colormap_named(settings.colormap)},
            .levels = settings.levels,
            .ions = ions_shown(settings),
            .ion_spacing = subject.spacing()};
  if (settings.title) {
    plot.title = {"", is_utf8(*settings.title) ? *settings.title : decode_text(*settings.title, option("title"))};
    plot.subtitle.clear();
  }

  bool has_poles = false;
  for (Slice& slice : slices) {
    if (settings.mask) mask_values(subject, *settings.mask, slice);
    Marks marks = marks_of(subject, slice.grid, plot.ions != IonsShown::none);
    has_poles = has_poles || (marks.through_cores && scalar.quantity.summed());
    std::erase_if(marks.all, [&](const Mark& mark) {
      return plot.ions == IonsShown::none || (plot.ions == IonsShown::top && mark.kind == Mark::Kind::buried);
    });
    const Basis frame = slice.grid.frame();
    plot.panels.push_back(
        {std::move(slice), std::move(marks.all), {axis_label(body, frame[0]), axis_label(body, frame[1])}});
  }

  std::vector<double> values;
  if (!settings.limits)
    for (const Panel& panel : plot.panels)
      append(values, has_poles ? values_between_ions(subject, panel) : panel.values);
  plot.scale.limits =
      settings.limits.value_or(has_poles ? limits_between_poles(std::move(values)) : limits_for(std::move(values), 0));
  if (scalar.is_strength() && !settings.limits) plot.scale.limits[0] = 0;
  if (has_poles && !settings.limits && !plot.is_graph()) plot.value_label += ", clipped near ions";

  if (plot.is_graph() && (settings.contours > 0 || !settings.levels.empty()))
    refuse(option(settings.levels.empty() ? "contours" : "levels"), "a line has no contours. Leave them out.");
  if (settings.contours > 0) append(plot.levels, ticks_between(plot.scale.low(), plot.scale.high(), settings.contours));
  return plot;
}

std::string axis_label(const BodySpec& body, const Vec3& direction) {
  const std::optional<std::string> row = crystal_direction(body, direction);
  const char* length = body.units == Units::volt ? "Å" : "d";
  for (int cartesian = 0; cartesian < 3; ++cartesian)
    if (std::abs(direction[cartesian]) > 1 - 1e-12)
      return fmt::format("{}{}{} ({})", direction[cartesian] < 0 ? "−" : "", "xyz"[cartesian],
                         row ? ", along " + *row : "", length);
  const auto rounded = [&](int axis) { return std::round(100 * direction[axis]) / 100 + 0.0; };
  return fmt::format("along {} ({})",
                     row.value_or(fmt::format("x, y, z = {:g}, {:g}, {:g}", rounded(0), rounded(1), rounded(2))),
                     length);
}

}  // namespace potmap
