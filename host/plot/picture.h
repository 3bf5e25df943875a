// Pictures of stored maps and of averages.
// Each gives the bytes of a file.
#pragma once

#include <string>

#include "host/plot/canvas.h"
#include "host/store/stored_map.h"
#include "potmap/potmap.h"

namespace potmap {

/// A graph for a line, a coloured plane, or slices through a volume.
std::string draw_map(const StoredMap& map, const PlotSettings& plot, PictureFormat format, Notices& notices);
/// As a PNG, with no option.
std::string draw_map(const StoredMap& map);

std::string draw_average(const Average& average, const Model& model, PictureFormat format);

}  // namespace potmap
