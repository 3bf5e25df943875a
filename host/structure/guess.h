#pragma once

#include <string>
#include <vector>

#include "host/structure/structure.h"

namespace potmap {

/// The oxidation states that a structure may have. Each list has a charge for every occupant, through all sites in
/// turn.
struct Guess {
  /// The neutral choices, the most likely first.
  std::vector<std::vector<double>> choices;
  /// Why the first choice cannot be taken; empty if it can.
  std::string doubt;
  /// The usual states that leave the least net charge, if no choice can be taken and these stand out.
  std::vector<double> nearly_neutral;

  std::vector<std::string> averaged;  ///< the elements to which the first choice gives a mean of two states
  bool from_bonds = true;             ///< and not from the formula alone
  bool is_organic = false;
};

/// Covalent groups get their states from their bonds. The other atoms get those that make the cell neutral and best fit
/// their bond valence sums. Charges that are given stay.
Guess guess_states(const Structure& structure);

/// A net charge so small that only the rounding of charges or occupancies can have left it.
inline bool is_residue(double net, double sum_of_magnitudes) {
  return std::abs(net) < 0.02 && std::abs(net) < 1e-3 * sum_of_magnitudes;
}

}  // namespace potmap
