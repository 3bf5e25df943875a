// The few things that potmap's pictures draw, on top of Cairo.
#pragma once

#include <cairo.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>
#include "host/plot/colour.h"

namespace potmap {

/// A position in pixels, from the top left.
struct Pixel {
  double x, y;
};

enum class PictureFormat : std::uint8_t { png, pdf, svg };

/// The few things that potmap's pictures draw, on top of Cairo.
class Canvas {
 public:
  /// All that is drawn is enlarged by `zoom`. The width and height are the file's.
  Canvas(int width, int height, PictureFormat format, double zoom = 1);
  Canvas(const Canvas&) = delete;
  Canvas& operator=(const Canvas&) = delete;

  /// `align` is the share of the text's width that lies before `at`. The text is centred on `at` in height.
  void text(const std::string& words, Pixel at, double align, double size = 14, bool upright = false);
  [[nodiscard]] double width_of(const std::string& words, double size);
  void line(const std::vector<Pixel>& points, Colour colour, double width = 1);
  /// Separate strokes, each between two of the points in turn.
  void strokes(const std::vector<Pixel>& ends, Colour colour, double width);
  struct Paint {
    std::optional<Colour> fill;
    Colour outline = ink;
    double width = 1, opacity = 1;
  };
  void disc(Pixel centre, double radius, const Paint& paint);
  void polygon(const std::vector<Pixel>& corners, const Paint& paint);
  /// An image of `columns` packed colours a row. Its first sample lies at `origin`, and `along` and `across` lead to
  /// the last of the first row and of the first column.
  void image(std::vector<std::uint32_t> packed, int columns, Pixel origin, Pixel along, Pixel across);
  /// Until the next call, nothing is drawn outside this polygon. An empty one lifts that.
  void clip(const std::vector<Pixel>& corners);

  /// The file's bytes. Nothing can be drawn after that.
  [[nodiscard]] std::string finish();

 private:
  void paint_path(const Paint& paint);

  std::string bytes_;
  std::unique_ptr<cairo_surface_t, void (*)(cairo_surface_t*)> surface_;
  std::unique_ptr<cairo_t, void (*)(cairo_t*)> context_;
};

}  // namespace potmap
