// A slab or molecule from a periodic program comes in a cell that is padded with vacuum.
#pragma once

#include <array>

#include "host/cell/cell.h"

namespace potmap {

/// For each periodic axis, the thickness of the vacuum that lies across it, in angstrom; 0 if there is none.
std::array<double, 3> vacuum_in(const Cell& cell);

/// The cell's `periodic`, with those axes open.
std::array<bool, 3> periodic_without_vacuum(const Cell& cell);

/// Says that such a cell is summed with its copies, and how to open it.
void warn_of_vacuum(const Cell& cell, Notices& notices);

}  // namespace potmap
