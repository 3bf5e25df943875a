// All calls of Cairo and FreeType.
#include "host/plot/canvas.h"

#include <cairo-ft.h>
#include <cairo-pdf.h>
#include <cairo-svg.h>

#include <cmath>
#include <cstdint>
#include <numbers>
#include <stdexcept>
#include "kernels/parallel.h"

namespace potmap {

/// The bytes of a TrueType file; see cmake/embed.cmake.
std::string_view font_file();

namespace {

/// Cairo keeps using it from its caches, so it lasts as long as the process.
cairo_font_face_t* lettering() {
  static cairo_font_face_t* const font = [] {
    static FT_Library library = nullptr;
    FT_Face face = nullptr;
    const std::string_view bytes = font_file();
    if (FT_Init_FreeType(&library) != 0 ||
        FT_New_Memory_Face(library, reinterpret_cast<const FT_Byte*>(bytes.data()), std::ssize(bytes), 0, &face) != 0)
      throw std::runtime_error("cannot draw the picture: its font cannot be read. Build with a sound POTMAP_FONT.");
    return cairo_ft_font_face_create_for_ft_face(face, FT_LOAD_TARGET_LIGHT);
  }();
  return font;
}

cairo_status_t append_to(void* bytes, const unsigned char* data, unsigned length) {
  static_cast<std::string*>(bytes)->append(reinterpret_cast<const char*>(data), length);
  return CAIRO_STATUS_SUCCESS;
}

/// On paper, a picture of 1,000 pixels is about as wide as a page's text.
constexpr double points_per_pixel = 0.5;

cairo_surface_t* new_surface(int width, int height, PictureFormat format, std::string& bytes) {
  if (format == PictureFormat::png) return cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
  const auto create =
      format == PictureFormat::pdf ? cairo_pdf_surface_create_for_stream : cairo_svg_surface_create_for_stream;
  cairo_surface_t* surface = create(append_to, &bytes, points_per_pixel * width, points_per_pixel * height);
  if (format == PictureFormat::svg) cairo_svg_surface_set_document_unit(surface, CAIRO_SVG_UNIT_PT);
  return surface;
}

}  // namespace

Canvas::Canvas(int width, int height, PictureFormat format, double zoom)
    : surface_(new_surface(width, height, format, bytes_), cairo_surface_destroy),
      context_(cairo_create(surface_.get()), cairo_destroy) {
  if (format != PictureFormat::png) cairo_scale(context_.get(), points_per_pixel, points_per_pixel);
  cairo_scale(context_.get(), zoom, zoom);
  cairo_set_line_cap(context_.get(), CAIRO_LINE_CAP_ROUND);
  cairo_set_source_rgb(context_.get(), 1, 1, 1);
  cairo_paint(context_.get());
  cairo_set_font_face(context_.get(), lettering());
  cairo_set_line_join(context_.get(), CAIRO_LINE_JOIN_ROUND);
}

void Canvas::text(const std::string& words, Pixel at, double align, double size, bool upright) {
  cairo_t* cairo = context_.get();
  cairo_save(cairo);
  cairo_set_source_rgb(cairo, ink.red, ink.green, ink.blue);
  cairo_set_font_size(cairo, size);
  cairo_text_extents_t extents;
  cairo_text_extents(cairo, words.c_str(), &extents);
  cairo_translate(cairo, at.x, at.y);
  if (upright) cairo_rotate(cairo, -std::numbers::pi / 2);
  cairo_move_to(cairo, -align * extents.x_advance, 0.36 * size);
  cairo_show_text(cairo, words.c_str());
  cairo_new_path(cairo);
  cairo_restore(cairo);
}

double Canvas::width_of(const std::string& words, double size) {
  cairo_set_font_size(context_.get(), size);
  cairo_text_extents_t extents;
  cairo_text_extents(context_.get(), words.c_str(), &extents);
  return extents.x_advance;
}

void Canvas::line(const std::vector<Pixel>& points, Colour colour, double width) {
  cairo_t* cairo = context_.get();
  for (const Pixel& point : points) cairo_line_to(cairo, point.x, point.y);
  cairo_set_source_rgb(cairo, colour.red, colour.green, colour.blue);
  cairo_set_line_width(cairo, width);
  cairo_stroke(cairo);
}

void Canvas::strokes(const std::vector<Pixel>& ends, Colour colour, double width) {
  constexpr std::size_t at_once = 20'000;  // Cairo cannot be interrupted within a path
  for (std::size_t first = 0; first < ends.size(); first += at_once) {
    throw_if_cancelled();
    for (std::size_t n = first; n < std::min(first + at_once, ends.size()); ++n)
      (n % 2 == 0 ? cairo_move_to : cairo_line_to)(context_.get(), ends[n].x, ends[n].y);
    line({}, colour, width);
  }
}

void Canvas::paint_path(const Paint& paint) {
  cairo_t* cairo = context_.get();
  cairo_close_path(cairo);
  if (paint.fill) {
    cairo_set_source_rgba(cairo, paint.fill->red, paint.fill->green, paint.fill->blue, paint.opacity);
    cairo_fill_preserve(cairo);
  }
  cairo_set_source_rgba(cairo, paint.outline.red, paint.outline.green, paint.outline.blue, paint.opacity);
  cairo_set_line_width(cairo, paint.width);
  cairo_stroke(cairo);
}

void Canvas::disc(Pixel centre, double radius, const Paint& paint) {
  cairo_arc(context_.get(), centre.x, centre.y, radius, 0, 2 * std::numbers::pi);
  paint_path(paint);
}

void Canvas::polygon(const std::vector<Pixel>& corners, const Paint& paint) {
  for (const Pixel& corner : corners) cairo_line_to(context_.get(), corner.x, corner.y);
  paint_path(paint);
}

void Canvas::image(std::vector<std::uint32_t> packed, int columns, Pixel origin, Pixel along, Pixel across) {
  const int rows = static_cast<int>(packed.size()) / columns;
  if (std::abs(along.x * across.y - along.y * across.x) < 1e-3) return;  // thinner than anything that could show
  cairo_surface_t* source = cairo_image_surface_create_for_data(reinterpret_cast<unsigned char*>(packed.data()),
                                                                CAIRO_FORMAT_RGB24, columns, rows, 4 * columns);
  cairo_t* cairo = context_.get();
  const cairo_matrix_t to_canvas{along.x / (columns - 1),
                                 along.y / (columns - 1),
                                 across.x / (rows - 1),
                                 across.y / (rows - 1),
                                 origin.x,
                                 origin.y};
  cairo_save(cairo);
  cairo_transform(cairo, &to_canvas);
  cairo_set_source_surface(cairo, source, -0.5, -0.5);
  if (cairo_surface_get_type(surface_.get()) == CAIRO_SURFACE_TYPE_IMAGE)
    cairo_pattern_set_extend(cairo_get_source(cairo), CAIRO_EXTEND_PAD);
  const double rim = along.x == columns - 1 ? 0.5 : 0;  // at one pixel a sample, the outermost fill theirs too
  cairo_rectangle(cairo, -rim, -rim, columns - 1 + 2 * rim, rows - 1 + 2 * rim);
  cairo_fill(cairo);
  cairo_restore(cairo);
  cairo_surface_finish(source);  // a PDF takes its own copy now
  cairo_surface_destroy(source);
}

void Canvas::clip(const std::vector<Pixel>& corners) {
  cairo_reset_clip(context_.get());
  for (const Pixel& corner : corners) cairo_line_to(context_.get(), corner.x, corner.y);
  if (!corners.empty()) cairo_clip(context_.get());
}

std::string Canvas::finish() {
  cairo_status_t status = cairo_status(context_.get());
  if (status == CAIRO_STATUS_SUCCESS && cairo_surface_get_type(surface_.get()) == CAIRO_SURFACE_TYPE_IMAGE)
    status = cairo_surface_write_to_png_stream(surface_.get(), append_to, &bytes_);
  cairo_surface_finish(surface_.get());
  if (status == CAIRO_STATUS_SUCCESS) status = cairo_surface_status(surface_.get());
  if (status != CAIRO_STATUS_SUCCESS)
    throw std::runtime_error(std::string("cannot draw the picture: ") + cairo_status_to_string(status));
  return std::move(bytes_);
}

}  // namespace potmap
