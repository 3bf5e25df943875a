// A DFT grid as a potential.
#pragma once

#include "host/map/engine.h"
#include "host/structure/dft_grid.h"

namespace potmap {

/// In volts. Where neither the user nor the format tells its sign, a fit does.
DftGrid potential_in(Engine& engine, const std::filesystem::path& file, const GridSettings& holds, Notices& notices);

}  // namespace potmap
