#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/crystal/cell.h"
#include "host/crystal/lattice.h"

/// What potmap asks of spglib. Two ions are alike if element and charge are the same.
namespace potmap {

/// The cell's vectors as multiples of those of a primitive cell, if it is not primitive itself.
std::optional<IntBasis> primitive_multiples(const Cell& cell);

/// Fractional x goes to project(rotation, x) + translation.
struct Operation {
  IntBasis rotation;
  Vec3 translation;
};

struct Symmetry {
  std::string space_group = "P1";
  std::vector<Operation> operations;
  std::vector<int> first_equivalent;  ///< for each ion
};

Symmetry symmetry_of(const Cell& cell);

}  // namespace potmap
