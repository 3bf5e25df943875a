#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/crystal/lattice.h"
#include "host/crystal/motif.h"

/// What potmap asks of spglib. Two ions are alike if element and charge are the same.
namespace potmap {

/// spglib's time grows with the square of the number of ions, and passes that of a sum at about this many.
inline constexpr std::size_t most_ions_for_spglib = 1000;

/// The cell's vectors as multiples of those of a primitive cell, if it is not primitive itself.
std::optional<IntBasis> primitive_multiples(const Cell& cell);

/// Fractional x goes to project(rotation, x) + translation.
struct Operation {
  IntBasis rotation;
  Vec3 translation;
};

struct Symmetry {
  std::string space_group = "not determined";
  std::vector<Operation> operations;  ///< in the motif's basis
  std::vector<int> first_equivalent;  ///< for each ion of the cell
};

/// Of a motif that is too large, only the translations are used.
Symmetry symmetry_of(const Motif& motif, const Cell& cell);

}  // namespace potmap
