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

/// The oxidation states in which an element is commonly found in ionic solids.
std::vector<int> usual_oxidation_states(std::string_view symbol);

/// Pauling's scale; 0 for the metals, which never take the negative part.
double nonmetal_electronegativity(std::string_view symbol);

}  // namespace potmap
