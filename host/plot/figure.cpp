// Draws axes, curves, colour bars and legends.
#include "host/plot/figure.h"

#include <algorithm>
#include <numbers>

namespace potmap {
namespace {

/// About one for so many pixels. A single tick shows no scale, so a short ruler gets more if their labels have room.
std::vector<double> ticks_of(const Ruler& ruler, double pixels_each) {
  const double length = std::abs(ruler.last - ruler.first);
  const int count = std::max(1, static_cast<int>(length / pixels_each));
  const std::vector<double> ticks = ticks_between(ruler.low, ruler.high, count);
  return ticks.size() < 2 && length > pixels_each ? ticks_between(ruler.low, ruler.high, count + 2) : ticks;
}

std::vector<double> upright_ticks(const Ruler& y) { return ticks_of(y, 70); }

}  // namespace

void draw_symbol(Canvas& canvas, Mark::Kind kind, Colour colour, Pixel at, double radius) {
  const auto corners = [&](int count, double size, double first_degrees) {
    std::vector<Pixel> all;
    for (int n = 0; n < count; ++n) {
      const double angle = std::numbers::pi * (first_degrees / 180 + 2.0 * n / count);
      all.push_back({at.x + size * radius * std::cos(angle), at.y - size * radius * std::sin(angle)});
    }
    return all;
  };
  const double thin = std::min(1.0, radius / 4);
  switch (kind) {
    case Mark::Kind::buried:
      return canvas.disc(at, 0.7 * radius, {colour.toward(white, 0.3), ink, thin, 0.4});
    case Mark::Kind::top:
      return canvas.disc(at, radius, {colour, ink, thin});
    case Mark::Kind::core:  // paler, with a white rim, so that red oxygen does not pass for a positive potential
      canvas.disc(at, radius, {{}, white, 4 * thin});
      return canvas.disc(at, radius, {colour.toward(white, 0.2), ink, 1.2 * thin});
    case Mark::Kind::omitted:
      canvas.disc(at, radius, {{}, white, 4 * thin});
      return canvas.disc(at, radius, {{}, colour.toward(ink, 0.35), 2 * thin});
    case Mark::Kind::vacancy:
      canvas.polygon(corners(4, 1.6, 45), {{}, white, 4});
      return canvas.polygon(corners(4, 1.6, 45), {{}, ink, 1.8});
    case Mark::Kind::substitute:
      return canvas.polygon(corners(4, 1.7, 0), {colour, ink, 1.8});
    case Mark::Kind::added:
      return canvas.polygon(corners(3, 1.8, 90), {colour, ink, 1.8});
  }
}

Figure::Figure(double width, double height, double zoom, PictureFormat format, const Title& title,
               const std::string& subtitle)
    : canvas_(static_cast<int>(std::lround(zoom * width)), static_cast<int>(std::lround(zoom * height)), format, zoom),
      width_(width),
      height_(height) {
  heading(title);
  canvas_.text(subtitle, {margin_left, 48}, 0,
               13 * std::min(1.0, (width - margin_left - 12) / canvas_.width_of(subtitle, 13)));
}

void Figure::heading(const Title& title) {
  const double size =
      19 * std::min(1.0, (width_ - margin_left - 12) / canvas_.width_of(title.formula + title.rest, 19));
  double x = margin_left;
  for (const char letter : title.formula) {
    const bool is_count = std::isdigit(static_cast<unsigned char>(letter)) || letter == '.';
    const double own = is_count ? 0.74 * size : size;
    canvas_.text({letter}, {x, is_count ? 24 + 0.24 * size : 24}, 0, own);
    x += canvas_.width_of({letter}, own);
  }
  canvas_.text(title.rest, {x, 24}, 0, size);
}

void Figure::axes(const Ruler& x, const Ruler& y, const std::string& x_label, const std::string& y_label) {
  canvas_.line({{x.first, y.last}, {x.first, y.first}, {x.last, y.first}}, ink);
  for (const double tick : ticks_of(x, 90)) {
    canvas_.line({{x(tick), y.first}, {x(tick), y.first + 6}}, ink);
    canvas_.text(fmt::format("{:.9g}", tick), {x(tick), y.first + 19}, 0.5, 13);
  }
  for (const double tick : upright_ticks(y)) {
    canvas_.line({{x.first - 6, y(tick)}, {x.first, y(tick)}}, ink);
    canvas_.text(fmt::format("{:.9g}", tick), {x.first - 10, y(tick)}, 1, 13);
  }
  canvas_.text(x_label, {(x.first + x.last) / 2, y.first + 44}, 0.5);
  canvas_.text(y_label, {x.first - 66, (y.first + y.last) / 2}, 0.5, 14, true);
}

std::pair<Ruler, Ruler> Figure::graph(std::array<double, 2> across, std::array<double, 2> up,
                                      const std::string& x_label, const std::string& y_label) {
  const Ruler x{across[0], across[1], margin_left, width_ - 30}, y{up[0], up[1], bottom(), margin_top};
  for (const double tick : upright_ticks(y)) canvas_.line({{x.first, y(tick)}, {x.last, y(tick)}}, faint);
  axes(x, y, x_label, y_label);
  return {x, y};
}

void Figure::curve(const Ruler& x, const Ruler& y, const std::vector<double>& values, const std::string& name) {
  static constexpr std::array<Colour, 4> colours{
      {{0.19, 0.47, 0.74}, {0.80, 0.29, 0.24}, {0.35, 0.35, 0.35}, {0.90, 0.62, 0}}};
  const Colour colour = colours[curves_++ % colours.size()];
  if (!name.empty()) legend_.push_back({Mark::Kind::top, colour, name});
  const double step = (x.last - x.first) / std::max(1.0, static_cast<double>(values.size()) - 1);
  canvas_.clip({{x.first - 8, y.last}, {x.last + 8, y.last}, {x.last + 8, y.first}, {x.first - 8, y.first}});
  std::vector<Pixel> points;
  for (std::size_t n = 0; n <= values.size(); ++n)
    if (n < values.size() && !std::isnan(values[n]))
      points.push_back({x.first + step * static_cast<double>(n), std::clamp(y(values[n]), y.last - 50, y.first + 50)});
    else if (points.size() == 1)
      canvas_.disc(std::exchange(points, {}).front(), 4, {colour});
    else
      canvas_.line(std::exchange(points, {}), colour, 2);
  canvas_.clip({});
}

void Figure::colour_bar(const ColourScale& scale, const std::vector<double>& levels, const std::string& label,
                        double from, double height) {
  const double left = from + 24;
  const Ruler y{scale.low(), scale.high(), bottom(), bottom() - height};
  std::vector<std::uint32_t> colours;
  for (int n = 0; n <= 240; ++n) colours.insert(colours.end(), 2, scale(std::lerp(y.low, y.high, n / 240.0)).packed());
  canvas_.image(colours, 2, {left, y.first}, {20, 0}, {0, y.last - y.first});
  canvas_.polygon({{left, y.first}, {left + 20, y.first}, {left + 20, y.last}, {left, y.last}}, {{}, ink, 0.8});
  for (const double level : levels)
    if (level >= y.low && level <= y.high) canvas_.line({{left, y(level)}, {left + 20, y(level)}}, ink, 0.8);
  for (const double tick : ticks_between(y.low, y.high, 7)) {
    canvas_.line({{left + 20, y(tick)}, {left + 25, y(tick)}}, ink);
    canvas_.text(fmt::format("{:g}", tick), {left + 28, y(tick)}, 0, 13);
  }
  canvas_.text(label, {from + bar_room - 16, (y.first + y.last) / 2}, 0.5, 14, true);
}

void Figure::mark(const Mark& mark, Pixel at, double radius) {
  draw_symbol(canvas_, mark.kind, mark.colour, at, radius);
  if (std::ranges::count(legend_, mark.name, &LegendEntry::name) == 0)
    legend_.push_back({mark.kind <= Mark::Kind::core ? Mark::Kind::top : mark.kind, mark.colour, mark.name});
}

std::string Figure::finish() {
  constexpr double symbol_room = 16, between = 22, lettering = 14;
  std::ranges::sort(legend_, {}, [](const LegendEntry& entry) { return std::tie(entry.kind, entry.name); });
  double length = 0;
  for (const LegendEntry& entry : legend_) length += symbol_room + canvas_.width_of(entry.name, lettering) + between;
  const double scale = std::min(1.0, (width_ - margin_left) / length);
  double x = margin_left + 6;
  for (const auto& [kind, colour, name] : legend_) {
    draw_symbol(canvas_, kind, colour, {x, height_ - 20}, 6 * scale);
    canvas_.text(name, {x + symbol_room * scale, height_ - 20}, 0, lettering * scale);
    x += (symbol_room + canvas_.width_of(name, lettering) + between) * scale;
  }
  return canvas_.finish();
}

}  // namespace potmap
