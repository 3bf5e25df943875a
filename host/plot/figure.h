// The furniture of a scientific figure.
#pragma once

#include "host/plot/canvas.h"
#include "host/plot/colour_scale.h"
#include "host/plot/marks.h"

namespace potmap {

/// Maps a range of values onto a range of pixels.
struct Ruler {
  double low, high, first, last;
  [[nodiscard]] double operator()(double value) const { return first + (value - low) / (high - low) * (last - first); }
};

/// A disc for an ion, a hollow square for a vacancy, a diamond for a substitute, a triangle for an added ion, and a
/// ring for an omitted one.
void draw_symbol(Canvas& canvas, Mark::Kind kind, Colour colour, Pixel at, double radius);

/// A canvas with a title, and the furniture of a scientific figure: axes, curves, a colour bar and a legend.
class Figure {
 public:
  static constexpr double margin_left = 84, margin_top = 84, margin_bottom = 92, bar_room = 140;

  /// It is laid out for this width and height, and then enlarged by `zoom`.
  Figure(double width, double height, double zoom, PictureFormat format, const Title& title,
         const std::string& subtitle);

  [[nodiscard]] Canvas& canvas() { return canvas_; }
  [[nodiscard]] double bottom() const { return height_ - margin_bottom; }

  void axes(const Ruler& x, const Ruler& y, const std::string& x_label, const std::string& y_label);
  /// Axes with a grid that fill the figure, for curves over these ranges.
  std::pair<Ruler, Ruler> graph(std::array<double, 2> across, std::array<double, 2> up, const std::string& x_label,
                                const std::string& y_label);
  /// For values evenly spread over `x`. It enters the legend if it has a name.
  void curve(const Ruler& x, const Ruler& y, const std::vector<double>& values, const std::string& name = "");
  /// It takes `bar_room` to the right of `from`, and marks the levels of contour lines too.
  void colour_bar(const ColourScale& scale, const std::vector<double>& levels, const std::string& label, double from,
                  double height);
  /// It enters the legend.
  void mark(const Mark& mark, Pixel at, double radius);

  /// Adds the legend, and gives the file's bytes.
  [[nodiscard]] std::string finish();

 private:
  struct LegendEntry {
    Mark::Kind kind;
    Colour colour;
    std::string name;
  };
  void heading(const Title& title);

  Canvas canvas_;
  double width_, height_;
  std::vector<LegendEntry> legend_;
  std::size_t curves_ = 0;
};

}  // namespace potmap
