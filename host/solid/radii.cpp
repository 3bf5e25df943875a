// Looks a radius up.
#include "host/solid/radii.h"

#include <algorithm>

#include "host/cell/elements.h"

namespace potmap {

double Radii::of(const PlacedIon& ion, const Scale& scale) const {
  constexpr double least_drawn = 0.7;  // in angstrom
  if (table == Table::none) {
    const auto given = by_element.find(ion.element);
    return given == by_element.end() ? 0 : given->second;
  }
  const int element = atomic_number(ion.element);
  const double radius = table == Table::vdw ? van_der_waals_radius(element) : ionic_radius(element, ion.charge);
  return std::max(radius, table == Table::drawn ? least_drawn : 0) / scale.length_unit;
}

double Radii::most_of(const std::string& element, const Scale& scale) const {
  double most = 0;
  for (int charge = -3; charge <= 8; ++charge) most = std::max(most, of({{}, 1.0 * charge, element}, scale));
  return most;
}

}  // namespace potmap
