// Chemical formulas, in the order in which chemists write them.
#pragma once

#include <map>
#include <string>

#include "host/crystal/cell.h"

namespace potmap {

/// Ions counted by element, or by a group such as OH.
class Composition {
 public:
  /// A negative count takes ions away.
  void add(const std::string& name, double charge, std::int64_t count = 1);
  /// The greatest common divisor of the counts.
  [[nodiscard]] std::int64_t units() const;
  /// Of the counts that have the sign of `divisor`, each divided by it. Metals come first, the lower charge and then
  /// the larger ion before the other, as in SrTiO3 and BiFeO3. Then come the other cations, the anions and water. An
  /// organic part starts with C, H and N.
  [[nodiscard]] std::string text(std::int64_t divisor = 1) const;

 private:
  struct Tally {
    std::int64_t count = 0, seen = 0;
    double charges = 0;  ///< of all that were seen, added or taken away
    [[nodiscard]] double mean_charge() const { return charges / static_cast<double>(seen); }
  };
  std::map<std::string, Tally> tallies_;
};

struct Formula {
  std::string text;  ///< "TiO2", "Mg(OH)2"
  int units = 1;     ///< in the cell
};
Formula formula_of(const Cell& cell);

}  // namespace potmap
