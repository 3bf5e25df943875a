#include "host/output/picture.h"

#include <algorithm>
#include <map>

#include "host/output/colour_scale.h"

namespace potmap {
namespace {

constexpr double margin_left = 84, margin_top = 84, margin_bottom = 92, bar_room = 140;

/// A line or plane of the map, thinned to what a picture can show, in a frame along its own axes.
struct Slice {
  Grid grid;  ///< with its axes of one point last
  std::vector<double> values;
  Basis frame;
  std::vector<PlacedIon> ions;  ///< in the frame, relative to the grid's origin
  bool poles = false;
  std::string caption;
};

Slice read_slice(const StoredMap& map, Block block, const std::vector<PlacedIon>& ions, double bond) {
  Grid thinned{narrow(map.grid().position(block.first)), {}, {}};
  const std::int64_t most = Grid{{}, {}, block.size}.dimensions() < 2 ? 20'000 : 1100;
  Int3 stride;
  for (int axis = 0; axis < 3; ++axis) {
    stride[axis] = (block.size[axis] + most - 1) / most;
    thinned.points[axis] = block.size[axis] = (block.size[axis] - 1) / stride[axis] + 1;
    thinned.steps[axis] = static_cast<double>(stride[axis]) * map.grid().steps[axis];
  }
  Slice slice{thinned, map.read(all_quantities[0], block, stride), thinned.frame(), {}, false, ""};
  for (int axis = 0; axis < 3; ++axis) {
    slice.grid.points[axis] = thinned.points[thinned.axis_order()[axis]];
    slice.grid.steps[axis] = thinned.steps[thinned.axis_order()[axis]];
  }

  // The ions in the slice, or else the layer nearest to it.
  const bool plane = thinned.dimensions() == 2;
  const auto distance = [&](const PlacedIon& ion) {
    return plane ? std::abs(ion.position.z) : std::hypot(ion.position.y, ion.position.z);
  };
  Wide nearest = std::numeric_limits<Wide>::max();
  for (PlacedIon ion : ions) {
    ion.position = project(widen(slice.frame), ion.position - widen(thinned.origin));
    nearest = std::min(nearest, distance(ion));
    slice.ions.push_back(ion);
  }
  slice.poles = nearest < 0.3 * bond;
  std::erase_if(slice.ions,
                [&](const PlacedIon& ion) { return distance(ion) > nearest + (slice.poles ? 0.3 : 0.75) * bond; });
  std::sort(slice.ions.begin(), slice.ions.end(),
            [&](const auto& a, const auto& b) { return distance(a) > distance(b); });
  return slice;
}

/// Maps a range of values onto a range of pixels.
struct Ruler {
  double low, high, first, last;
  [[nodiscard]] double operator()(double value) const { return first + (value - low) / (high - low) * (last - first); }
};

class Picture {
 public:
  Picture(const StoredMap& map, const Job& job, const Scale& scale, double width, double height)
      : canvas_(static_cast<int>(width), static_cast<int>(height)), width_(width), height_(height), bond_(scale.bond) {
    const bool volt = scale.units == Units::volt;
    length_ = volt ? "Å" : "d";
    value_label_ = volt ? "potential (V)" : "potential (reduced units)";
    canvas_.text(fmt::format("{}: {}", formula_of(job.problem.bodies), job.maps[0].spec.name), {margin_left, 24}, 0,
                 19);
    canvas_.text("zero: " + map.attribute("zero_of_potential"), {margin_left, 48}, 0, 13);
  }

  void graph(const Slice& slice) {
    const ColourScale scale = scale_for(slice.values, slice.poles);
    const auto [lowest, highest] = std::minmax_element(slice.values.begin(), slice.values.end());
    const double low = std::max(*lowest, scale.centre - 1.5 * scale.half_range),
                 high = std::min(*highest, scale.centre + 1.5 * scale.half_range);
    const double pad = std::max(0.05 * (high - low), 0.01 * scale.half_range), step = norm(slice.grid.steps[0]);
    const double start = start_along(slice, 0), length = step * static_cast<double>(slice.values.size() - 1);
    const Ruler x{start, start + (length > 0 ? length : bond_), margin_left, width_ - 30},
        y{low - pad, high + pad, height_ - margin_bottom, margin_top};
    for (const double tick : ticks_between(y.low, y.high, 6))
      canvas_.line({{x.first, y(tick)}, {x.last, y(tick)}}, Canvas::faint);
    axes(x, y, label_along(slice, 0), value_label_);
    canvas_.clip({x.first - 8, y.last}, {x.last + 8, y.first + 8});
    std::vector<Pixel> curve;
    for (std::size_t n = 0; n < slice.values.size(); ++n)
      curve.push_back({x(start + step * static_cast<double>(n)), std::clamp(y(slice.values[n]), y.last - 50, y.first)});
    canvas_.line(curve, {0.19, 0.47, 0.74}, 2);
    if (curve.size() == 1) canvas_.disc(curve[0], 4, {0.19, 0.47, 0.74});
    for (const PlacedIon& ion : slice.ions)
      if (ion.position.x > -1e-6 && ion.position.x < length + 1e-6)
        mark(ion, {x(start + static_cast<double>(ion.position.x)), y.first}, 6);
    canvas_.clip({0, 0}, {width_, height_});
  }

  /// The extent of a plane in its frame: lowest x, highest x, highest y.
  static Vec3 extent(const Slice& slice) {
    const Vec3 along = edge(slice, 0), across = edge(slice, 1);
    return {std::min(0.0, across.x), along.x + std::max(0.0, across.x), across.y};
  }

  void plane(const Slice& slice, const ColourScale& scale, double left, double pixels_per_length) {
    const Vec3 size = extent(slice), along = edge(slice, 0), across = edge(slice, 1);
    const Pixel start{start_along(slice, 0), start_along(slice, 1)};
    const double bottom = height_ - margin_bottom;
    const Ruler x{start.x + size.x, start.x + size.y, left, left + (size.y - size.x) * pixels_per_length};
    const Ruler y{start.y, start.y + size.z, bottom, bottom - size.z * pixels_per_length};
    std::vector<Colour> colours(slice.values.size());
    std::transform(slice.values.begin(), slice.values.end(), colours.begin(), scale);
    canvas_.image(colours, static_cast<int>(slice.grid.points.x), {x(start.x), bottom},
                  {along.x * pixels_per_length, 0}, {across.x * pixels_per_length, -across.y * pixels_per_length});
    axes(x, y, label_along(slice, 0), label_along(slice, 1));
    canvas_.text(slice.caption, {(x.first + x.last) / 2, y.last - 15}, 0.5, 13);

    const double radius = std::min(6.5, 0.16 * bond_ * pixels_per_length);
    for (const PlacedIon& ion : slice.ions) {
      const Vec3 at = narrow(ion.position);
      const double v = at.y / across.y, u = (at.x - v * across.x) / along.x;
      if (radius >= 2.2 && std::min(u, v) > -0.005 && std::max(u, v) < 1.005)
        mark(ion, {x(start.x + at.x), y(start.y + at.y)}, radius);
    }
  }

  void colour_bar(const ColourScale& scale) {
    const double left = width_ - bar_room + 24;
    const Ruler y{scale.centre - scale.half_range, scale.centre + scale.half_range, height_ - margin_bottom,
                  margin_top};
    std::vector<Colour> colours;
    for (int n = 0; n <= 240; ++n) colours.insert(colours.end(), 2, scale(std::lerp(y.low, y.high, n / 240.0)));
    canvas_.image(colours, 2, {left, y.first}, {20, 0}, {0, y.last - y.first});
    for (const double tick : ticks_between(y.low, y.high, 7)) {
      canvas_.line({{left + 20, y(tick)}, {left + 25, y(tick)}}, Canvas::ink);
      canvas_.text(fmt::format("{:g}", tick), {left + 28, y(tick)}, 0, 13);
    }
    canvas_.text(value_label_ + (scale.clipped ? ", clipped at ions" : ""), {width_ - 16, (y.first + y.last) / 2}, 0.5,
                 14, true);
  }

  std::string finish() {
    double x = margin_left + 6;
    for (const auto& [element, colour] : legend_) {
      canvas_.disc({x, height_ - 20}, 6, colour);
      canvas_.text(element, {x + 12, height_ - 20}, 0);
      x += 60;
    }
    return canvas_.png();
  }

 private:
  static Vec3 edge(const Slice& slice, int axis) {
    return project(slice.frame, static_cast<double>(slice.grid.points[axis] - 1) * slice.grid.steps[axis]);
  }
  /// Positions are measured along each axis of the frame from the crystal's origin.
  static double start_along(const Slice& slice, int axis) { return dot(slice.frame[axis], slice.grid.origin); }

  [[nodiscard]] std::string label_along(const Slice& slice, int axis) const {
    const Vec3& direction = slice.frame[axis];
    for (int cartesian = 0; cartesian < 3; ++cartesian)
      if (std::abs(direction[cartesian]) > 1 - 1e-12)
        return fmt::format("{}{} ({})", direction[cartesian] < 0 ? "−" : "", "xyz"[cartesian], length_);
    const auto rounded = [](double value) { return std::round(100 * value) / 100; };
    return fmt::format("along {} ({})", show({rounded(direction.x), rounded(direction.y), rounded(direction.z)}),
                       length_);
  }

  void axes(const Ruler& x, const Ruler& y, const std::string& x_label, const std::string& y_label) {
    canvas_.line({{x.first, y.last}, {x.first, y.first}, {x.last, y.first}}, Canvas::ink);
    for (const double tick : ticks_between(x.low, x.high, std::max(1, static_cast<int>((x.last - x.first) / 90)))) {
      canvas_.line({{x(tick), y.first}, {x(tick), y.first + 6}}, Canvas::ink);
      canvas_.text(fmt::format("{:.9g}", tick), {x(tick), y.first + 19}, 0.5, 13);
    }
    for (const double tick : ticks_between(y.low, y.high, std::max(1, static_cast<int>((y.first - y.last) / 80)))) {
      canvas_.line({{x.first - 6, y(tick)}, {x.first, y(tick)}}, Canvas::ink);
      canvas_.text(fmt::format("{:.9g}", tick), {x.first - 10, y(tick)}, 1, 13);
    }
    canvas_.text(x_label, {(x.first + x.last) / 2, y.first + 44}, 0.5);
    canvas_.text(y_label, {x.first - 66, (y.first + y.last) / 2}, 0.5, 14, true);
  }

  void mark(const PlacedIon& ion, Pixel at, double radius) {
    static constexpr std::array<Colour, 4> cations{{{1.0, 0.82, 0.2}, {0.72, 0.5, 0.9}, {1, 1, 1}, {0.45, 0.45, 0.45}}};
    static constexpr std::array<Colour, 2> anions{{{0.35, 0.78, 0.42}, {0.3, 0.85, 0.85}}};
    if (!legend_.contains(ion.element))
      legend_[ion.element] = ion.charge < 0 ? anions[anions_++ % anions.size()] : cations[cations_++ % cations.size()];
    canvas_.disc(at, radius, legend_[ion.element]);
  }

  Canvas canvas_;
  double width_, height_, bond_;
  std::string length_, value_label_;
  std::map<std::string, Colour> legend_;
  std::size_t cations_ = 0, anions_ = 0;
};

/// The plane itself, or the three through the middle of a volume.
std::vector<Slice> planes_of(const StoredMap& map, double bond) {
  const Grid& grid = map.grid();
  const std::vector<PlacedIon> ions = map.ions();
  if (grid.dimensions() == 2) return {read_slice(map, {{}, grid.points}, ions, bond)};
  std::vector<Slice> slices;
  for (int axis = 2; axis >= 0; --axis) {
    Block block{{}, grid.points};
    block.first[axis] = grid.points[axis] / 2;
    block.size[axis] = 1;
    slices.push_back(read_slice(map, block, ions, bond));
    slices.back().caption = fmt::format("{} = {} of {}", "ijk"[axis], block.first[axis], grid.points[axis]);
  }
  return slices;
}

}  // namespace

std::string draw_map(const StoredMap& map) {
  const Job job = map.job();
  const Scale sizes = scale_of(job.problem.bodies);
  if (map.grid().dimensions() < 2) {
    Picture picture(map, job, sizes, 960, 560);
    picture.graph(read_slice(map, {{}, map.grid().points}, map.ions(), sizes.bond));
    return picture.finish();
  }
  const std::vector<Slice> slices = planes_of(map, sizes.bond);
  std::vector<double> values;
  double total_width = 0, tallest = 0;
  bool poles = false;
  for (const Slice& slice : slices) {
    values.insert(values.end(), slice.values.begin(), slice.values.end());
    const Vec3 size = Picture::extent(slice);
    total_width += size.y - size.x;
    tallest = std::max(tallest, size.z);
    poles = poles || slice.poles;
  }
  const ColourScale scale = scale_for(std::move(values), poles);
  const double pixels_per_length = std::min((slices.size() == 1 ? 1000 : 1200) / total_width, 640 / tallest);
  const double width =
      static_cast<double>(slices.size()) * (margin_left + 12) + total_width * pixels_per_length + bar_room;
  Picture picture(map, job, sizes, std::max(width, 560.0),
                  std::max(tallest * pixels_per_length, 280.0) + margin_top + margin_bottom);
  double left = margin_left;
  for (const Slice& slice : slices) {
    picture.plane(slice, scale, left, pixels_per_length);
    left += (Picture::extent(slice).y - Picture::extent(slice).x) * pixels_per_length + margin_left + 12;
  }
  picture.colour_bar(scale);
  return picture.finish();
}

}  // namespace potmap
