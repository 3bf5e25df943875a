// All that a picture of a stored map shows, before it is laid out.
#pragma once

#include "host/plot/colour_scale.h"
#include "host/plot/marks.h"
#include "host/plot/slice.h"

namespace potmap {

/// A slice, whose masked values are NaN, with what is drawn over it. Positions are in its grid's frame.
struct Panel : Slice {
  std::vector<Mark> marks;
  std::array<std::string, 2> axis_labels;

  /// From the first point to the last.
  [[nodiscard]] Vec3 edge(int axis) const;
  /// Its first point, measured along each axis from the crystal's origin.
  [[nodiscard]] Vec3 start() const { return project(grid.frame(), grid.origin); }
  /// Whether a mark's centre, or a core's rim, lies on the panel.
  [[nodiscard]] bool shows(const Mark& mark) const;
};

enum class IonsShown : std::uint8_t { automatic, all, top, none };

struct Plot {
  Title title;
  std::string subtitle, value_label;
  std::vector<Panel> panels;
  ColourScale scale;
  std::vector<double> levels;  ///< of contour lines
  IonsShown ions;
  double ion_spacing;

  [[nodiscard]] bool is_graph() const { return panels.front().grid.dimensions() < 2; }
};

Plot plot_of(const StoredMap& map, const PlotSettings& settings);

/// "x, along [1 0 0] (Å)"
std::string axis_label(const BodySpec& body, const Vec3& direction);

}  // namespace potmap
