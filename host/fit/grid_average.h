// A DFT grid's own mean over planes, beside potmap's.
#pragma once

#include "host/structure/dft_grid.h"
#include "host/table/model.h"

namespace potmap {

/// The grid holds the potential in volts, and is in the frame of the model's cell. Its zero is arbitrary, so it is
/// shifted to agree with ours in a slab's vacuum, and else on average over the cell.
void add_grid_average(Average& average, const Model& model, DftGrid dft, Notices& notices);

}  // namespace potmap
