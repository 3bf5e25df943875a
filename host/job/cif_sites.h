#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/job/cif_symmetry.h"

namespace potmap {

/// A row of a CIF's list of atoms.
struct ListedAtom {
  Vec3 at;
  Occupant occupant;
};

/// Applies the symmetry. Rounded special positions are moved onto their symmetry elements, atoms that the symmetry
/// makes again are dropped, and atoms in one place share a site.
std::vector<StructureSite> expand_sites(const std::vector<ListedAtom>& atoms, const Setting& setting,
                                        const Basis& lattice, Notices& notices);

/// How the sites contradict the block's own formula, if they do. With `count_units`, its Z must fit as well.
std::optional<std::string> formula_conflict(const CifBlock& block, const std::vector<StructureSite>& sites,
                                            bool count_units);

}  // namespace potmap
