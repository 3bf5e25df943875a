#pragma once

#include <vector>

#include "host/crystal/motif.h"

namespace potmap {

/// A crystal that stands for the real one between the taper of the tier before and its own.
struct Tier {
  Motif motif;
  double width;
};

/// In a large cell, only the few longest waves of charge need a wide taper. So the ions end in a narrow one, and
/// beyond that a coarse grid of proxy charges with the same long waves takes their place. The first tier is the motif
/// itself, and the last has the full `width`.
std::vector<Tier> bulk_tiers(const Motif& motif, int beta, double width);

/// Where the taper starts for a ball that holds the cell.
double typical_start(const Motif& motif);

/// The charges in all of the tiers' tapers, if those start at this radius and the solid fills all space.
double charges_in(const std::vector<Tier>& tiers, double start);

}  // namespace potmap
