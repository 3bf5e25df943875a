// The potential up to which the free space must be filled for a path to cross a volume.
#pragma once

#include <optional>
#include <span>

#include "kernels/vec3.h"

namespace potmap {

/// The least level under which the grid points that are joined to `start` reach two opposite faces. A point that no
/// path may take has an infinite energy. Nothing if those close it in.
std::optional<double> percolation_level(std::span<const double> energies, const Int3& points, const Int3& start);

}  // namespace potmap
