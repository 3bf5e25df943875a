#pragma once

#include <string>
#include <vector>

#include "host/structure/structure.h"
#include "host/structure/valence_options.h"

namespace potmap {

/// What a structure's bonds say about the charges that it lacks. Occupants are counted through all sites in turn.
struct Bonding {
  /// For each occupant: its given charge, the state that its covalent bonds settle, or nothing if it is open.
  std::vector<std::optional<double>> charges;
  std::vector<OpenKind> kinds;
  std::vector<std::vector<int>> members;  ///< for each kind, the occupants that are its atoms

  /// False if the atoms overlap or do not touch, as in a model with arbitrary lengths. Only the formula then counts.
  bool has_geometry = true;
  bool is_organic = false;
  /// A site of oxygen that is bonded like that of a hydroxide or of water, but has no hydrogen.
  std::string bare_hydroxide;
  /// Why the bonds cannot be made sense of, if so.
  std::string doubt;
};

Bonding bonding_of(const Structure& structure);

}  // namespace potmap
