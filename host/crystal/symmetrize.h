#pragma once

#include "host/crystal/cell.h"

namespace potmap {

/// Finds the symmetry that the positions of the elements have to within `precision` angstrom, and moves ions and cell
/// onto it. The cell keeps its size in repeats, the direction of its first vector, and the plane of its first two.
void symmetrize(Cell& cell, double precision, Notices& notices);

}  // namespace potmap
