// What the Python module draws into Matplotlib's axes. It is no part of the public interface.
#pragma once

#include "host/plot/plot.h"

namespace potmap {

Plot plot_data(const std::filesystem::path& map, const PlotSettings& plot);

}  // namespace potmap
