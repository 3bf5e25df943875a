// Chemical formulas, in the order in which chemists write them.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "host/cell/cell.h"

namespace potmap {

/// Ions counted by element, or by a group such as OH.
class Composition {
 public:
  /// A negative count takes ions away.
  void add(const std::string& name, double charge, double count = 1);
  /// The greatest common divisor of the counts, which must be whole.
  [[nodiscard]] std::int64_t units() const;
  /// Of the counts that have the sign of `divisor`, each divided by it. Metals come first, the lower charge and then
  /// the larger ion before the other, as in SrTiO3 and BiFeO3. Then come the other cations, the anions and water. An
  /// organic part starts with C, H and N.
  [[nodiscard]] std::string text(std::int64_t divisor = 1) const;

 private:
  struct Tally {
    double count = 0, seen = 0;
    double charges = 0;  ///< of all that were seen, added or taken away
    [[nodiscard]] double mean_charge() const { return charges / seen; }
  };
  std::map<std::string, Tally> tallies_;
};

/// "TiO2", "Mg(OH)2"
std::string formula_of(const Cell& cell);
/// How many of those the cell holds. A partial or mixed site counts as one ion of its main element.
int formula_units(const Cell& cell);

/// Atoms of one element on a partial or mixed site.
struct SiteShare {
  std::size_t ion;  ///< that stands for the site
  std::string element;
  double charge, occupancy;
};
/// With these in place of their ions: "La0.7Sr0.3MnO3".
std::string formula_with(const Cell& cell, const std::vector<SiteShare>& shares);

}  // namespace potmap
