#pragma once

#include <string>
#include <vector>

#include "host/crystal/symmetry.h"
#include "host/job/cif_block.h"

namespace potmap {

/// One reading of a block's symmetry.
struct Setting {
  std::string name;
  std::string where;
  std::vector<Operation> operations;
  bool assumed = false;  ///< the block states no symmetry at all
};

/// The listed operators, else the Hall symbol, else the Hermann-Mauguin symbol or the number. There are two settings
/// if the symbol leaves the origin open. Refuses operators that are no group, or that do not fit the lattice.
std::vector<Setting> read_settings(const CifBlock& block, const Basis& lattice, const Vec3& angles, Notices& notices);

}  // namespace potmap
