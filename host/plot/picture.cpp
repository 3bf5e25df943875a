// Lays out a graph, a plane or the slices of a volume.
#include "host/plot/picture.h"

#include <algorithm>

#include "host/analysis/levels.h"
#include "host/base/lists.h"
#include "host/plot/contours.h"
#include "host/plot/figure.h"
#include "host/plot/picture_mark.h"
#include "host/plot/plot.h"

namespace potmap {
namespace {

constexpr double graph_width = 960, graph_height = 560;

const char* length_unit(const BodySpec& body) { return body.units == Units::volt ? "Å" : "d"; }

/// "height, normal to (1 0 4) (Å)"
std::string height_label(const BodySpec& body, const Vec3& normal) {
  const std::optional<Int3> planes = indices_along(body, widen(body.cell.lattice), normal);
  return planes ? fmt::format("height, normal to ({}) ({})", typeset(*planes), length_unit(body))
                : "height: " + axis_label(body, normal);
}

/// The room that a plane takes in its frame.
struct Outline {
  double left, width, height;
};

Outline outline_of(const Panel& panel) {
  const Vec3 along = panel.edge(0), across = panel.edge(1);
  return {std::min(0.0, across.x), along.x + std::abs(across.x), across.y};
}

/// A figure's size before it is enlarged.
struct Page {
  double width, height, zoom = 1;

  /// With these many pixels, and no smaller than it is along either side.
  [[nodiscard]] Page fitted_to(const std::optional<std::array<int, 2>>& size) const {
    if (!size) return {std::floor(width), std::floor(height)};
    const double factor = std::min((*size)[0] / width, (*size)[1] / height);
    return {(*size)[0] / factor, (*size)[1] / factor, factor};
  }
};

/// Where a panel's first point goes, and its two edges.
struct Placing {
  Pixel origin, along, across;

  [[nodiscard]] Pixel at(double u, double v) const {
    return {origin.x + u * along.x + v * across.x, origin.y + u * along.y + v * across.y};
  }
};

class MapPicture {
 public:
  MapPicture(const StoredMap& map, const PlotSettings& settings, PictureFormat format, Notices& notices)
      : settings_(settings), format_(format), plot_(plot_of(map, settings)), notices_(notices) {}

  [[nodiscard]] std::string draw() const {
    return plot_.is_graph() ? graph() : settings_.native ? bare_plane() : planes();
  }

 private:
  [[nodiscard]] Figure figure_on(const Page& page) const {
    return {page.width, page.height, page.zoom, format_, plot_.title, plot_.subtitle};
  }

  [[nodiscard]] std::string graph() const {
    const Panel& panel = plot_.panels.front();
    const double pad = settings_.limits ? 0 : 0.03 * (plot_.scale.high() - plot_.scale.low());
    const double start = panel.start().x, length = panel.edge(0).x;
    Figure figure = figure_on(Page{graph_width, graph_height}.fitted_to(settings_.size));
    const auto [x, y] =
        figure.graph({start, start + (length > 0 ? length : plot_.ion_spacing)},
                     {plot_.scale.low() - pad, plot_.scale.high() + pad}, panel.axis_labels[0], plot_.value_label);
    figure.curve(x, y, panel.values);
    for (const Mark& mark : panel.marks)
      if (mark.at.x > -1e-6 && mark.at.x < length + 1e-6) figure.mark(mark, {x(start + mark.at.x), y.first}, 6);
    return figure.finish();
  }

  [[nodiscard]] std::string bare_plane() const {
    const Panel& panel = plot_.panels.front();
    const Vec3 points = narrow(panel.grid.points);
    Canvas canvas(static_cast<int>(points.x), static_cast<int>(points.y), format_);
    draw_panel(
        canvas, panel, {{0.5, points.y - 0.5}, {points.x - 1, 0}, {0, 1 - points.y}},
        [&](const Mark& mark, Pixel at, double radius) { draw_symbol(canvas, mark.kind, mark.colour, at, radius); });
    return canvas.finish();
  }

  [[nodiscard]] std::string planes() const {
    constexpr double between = Figure::margin_left + 12, margins = Figure::margin_top + Figure::margin_bottom;
    double total_width = 0, tallest = 0;
    for (const Panel& panel : plot_.panels) {
      total_width += outline_of(panel).width;
      tallest = std::max(tallest, outline_of(panel).height);
    }
    const double furniture = static_cast<double>(plot_.panels.size()) * between + Figure::bar_room;
    double pixels_per_length = std::min((plot_.panels.size() == 1 ? 1000 : 1200) / total_width, 640 / tallest);
    const Page page = Page{std::max(furniture + total_width * pixels_per_length, 560.0),
                           std::max(tallest * pixels_per_length, 280.0) + margins}
                          .fitted_to(settings_.size);
    if (settings_.size)
      pixels_per_length = std::min((page.width - furniture) / total_width, (page.height - margins) / tallest);

    // Spare room goes evenly to both sides, and the bar stays by the last panel.
    const double spare = (page.width - furniture - total_width * pixels_per_length) / 2;
    Figure figure = figure_on(page);
    double left = Figure::margin_left + spare;
    for (const Panel& panel : plot_.panels) {
      draw_plane(figure, panel, left, pixels_per_length);
      left += outline_of(panel).width * pixels_per_length + between;
    }
    figure.colour_bar(plot_.scale, plot_.levels, plot_.value_label, left - Figure::margin_left,
                      std::max(tallest * pixels_per_length, 280.0));
    return figure.finish();
  }

  void draw_plane(Figure& figure, const Panel& panel, double left, double pixels_per_length) const {
    const Outline outline = outline_of(panel);
    const Vec3 along = panel.edge(0), across = panel.edge(1), start = panel.start();
    const Ruler x{start.x + outline.left, start.x + outline.left + outline.width, left,
                  left + outline.width * pixels_per_length};
    const Ruler y{start.y, start.y + outline.height, figure.bottom(),
                  figure.bottom() - outline.height * pixels_per_length};
    draw_panel(figure.canvas(), panel,
               {{x(start.x), y(start.y)},
                {along.x * pixels_per_length, 0},
                {across.x * pixels_per_length, -across.y * pixels_per_length}},
               [&](const Mark& mark, Pixel at, double radius) { figure.mark(mark, at, radius); });
    figure.axes(x, y, panel.axis_labels[0], panel.axis_labels[1]);
    figure.canvas().text(panel.caption, {(x.first + x.last) / 2, y.last - 15}, 0.5, 13);
  }

  void draw_panel(Canvas& canvas, const Panel& panel, const Placing& placing,
                  const std::function<void(const Mark&, Pixel, double)>& draw_mark) const {
    canvas.image(mapped(panel.values, [&](double value) { return plot_.scale(value).packed(); }),
                 static_cast<int>(panel.grid.points.x), placing.origin, placing.along, placing.across);
    canvas.strokes(
        mapped(contours_of(panel, plot_.levels, notices_), [&](const Vec3& end) { return placing.at(end.x, end.y); }),
        ink, 0.8);

    const Vec3 along = panel.edge(0), across = panel.edge(1);
    const double pixels_per_length = placing.along.x / along.x;
    const double dot_radius = std::min(6.5, 0.16 * plot_.ion_spacing * pixels_per_length);
    constexpr double least_seen = 2.2, of_defects = 5;
    for (const Mark& mark : panel.marks) {
      const bool is_core = mark.kind == Mark::Kind::core, is_defect = mark.kind > Mark::Kind::omitted;
      if (!panel.shows(mark) ||
          (!is_defect && dot_radius < (is_core ? 1 : least_seen) && plot_.ions == IonsShown::automatic))
        continue;
      const double v = mark.at.y / across.y, u = (mark.at.x - v * across.x) / along.x;
      if (is_core) canvas.clip({placing.at(0, 0), placing.at(1, 0), placing.at(1, 1), placing.at(0, 1)});
      draw_mark(mark, placing.at(u, v),
                is_core     ? mark.radius * pixels_per_length
                : is_defect ? std::max(dot_radius, of_defects)
                            : dot_radius);
      canvas.clip({});
    }
  }

  const PlotSettings& settings_;
  PictureFormat format_;
  Plot plot_;
  Notices& notices_;
};

}  // namespace

std::string draw_map(const StoredMap& map, const PlotSettings& plot, PictureFormat format, Notices& notices) {
  std::string bytes = MapPicture(map, plot, format, notices).draw();
  return format == PictureFormat::png ? with_mark(std::move(bytes), map.job_text()) : bytes;
}

std::string draw_map(const StoredMap& map) {
  Notices none;  // only contours give any
  return draw_map(map, {}, PictureFormat::png, none);
}

std::string draw_average(const Average& average, const Model& model, PictureFormat format) {
  const Solid& solid = model.solid();
  std::vector<double> all = average.potential;
  for (const auto* more : {&average.macroscopic, &average.grid_potential})
    all.insert(all.end(), more->begin(), more->end());
  const auto [low, high] = std::ranges::minmax(all);
  const double pad = high - low > 1e-9 * solid.potential() ? 0.05 * (high - low) : 0.1 * solid.potential();
  const bool volt = solid.units == Units::volt;
  Figure figure(graph_width, graph_height, 1, format, {solid.formula, ": the mean over planes"},
                "zero: " + conventions_of(model).zero_of_potential);
  const auto [x, y] = figure.graph({average.height.front(), average.height.back()}, {low - pad, high + pad},
                                   height_label(solid.first().spec, vector_of(average.normal)),
                                   volt ? "potential (V)" : "potential (reduced units)");
  figure.curve(x, y, average.potential, "planar");
  figure.curve(x, y, average.macroscopic,
               fmt::format("running mean over {:.4g} {}", average.window, length_unit(solid.first().spec)));
  if (!average.grid_potential.empty()) {
    figure.curve(x, y, average.grid_potential, "DFT, planar");
    figure.curve(x, y, average.grid_macroscopic, "DFT, running");
  }
  return figure.finish();
}

}  // namespace potmap
