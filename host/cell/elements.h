// The chemical elements: symbols, radii and electronegativities.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace potmap {

/// 0 for anything that is not an element's symbol. Letter case does not matter.
int atomic_number(std::string_view symbol);
std::string element_symbol(int atomic_number);

/// The element that a site label or type symbol starts with: "Fe" for FE2+ or Fe1a, "O" for O-H3, OW or Wat.
std::optional<std::string> leading_element(std::string_view label);

/// The one whose standard atomic weight this is, in dalton, to the digits that people give; 0 if there is none.
int element_of_mass(double mass);

inline constexpr int hydrogen = 1, boron = 5, carbon = 6, nitrogen = 7, oxygen = 8, silicon = 14;

/// In angstrom, for a single bond.
double covalent_radius(int element);
/// In angstrom; 0 for a bare charge.
double van_der_waals_radius(int element);
/// In angstrom, of the oxidation state of that sign which is nearest to the charge. An atom without such a state has
/// its van der Waals radius. So have H, C and N with less than half of that state's charge, as in a molecule.
double ionic_radius(int element, double charge);

/// Pauling's scale, with ties broken as textbooks assign electrons. It is 0 for the metals, which are never anions.
double electronegativity(int element);
inline bool is_nonmetal(int element) { return electronegativity(element) > 0; }
/// Of a nonmetal.
int valence_electrons(int element);

}  // namespace potmap
