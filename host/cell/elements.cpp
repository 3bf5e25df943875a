// Symbols, covalent and van der Waals radii come from gemmi. The table of nonmetals is on Pauling's scale.
#include "host/cell/elements.h"

#include <gemmi/elem.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "host/base/text.h"

namespace potmap {
namespace {

struct Nonmetal {
  double electronegativity = 0;
  int electrons = 0;
};

/// By atomic number. Hydrogen is placed below phosphorus, arsenic and tellurium, on which it counts as +1.
const std::array<Nonmetal, 119>& nonmetals() {
  static const std::array<Nonmetal, 119> table = [] {
    const std::vector<std::tuple<const char*, double, int>> rows{
        {"F", 3.98, 7}, {"O", 3.44, 6}, {"Cl", 3.16, 7}, {"N", 3.04, 5}, {"Br", 2.96, 7}, {"I", 2.66, 7},
        {"Xe", 2.6, 8}, {"S", 2.58, 6}, {"Se", 2.56, 6}, {"C", 2.55, 4}, {"P", 2.19, 5},  {"As", 2.18, 5},
        {"Te", 2.1, 6}, {"H", 2.08, 1}, {"Sb", 2.05, 5}, {"B", 2.04, 3}, {"Si", 1.9, 4}};
    std::array<Nonmetal, 119> all{};
    for (const auto& [symbol, electronegativity, electrons] : rows)
      all[atomic_number(symbol)] = {electronegativity, electrons};
    return all;
  }();
  return table;
}

}  // namespace

int element_of_mass(double mass) {
  constexpr int uranium = 92;
  constexpr double slack = 0.06;  // cobalt and nickel are 0.24 apart, and argon and calcium 0.13
  for (int element = 1; element <= uranium; ++element)
    if (std::abs(gemmi::Element(element).weight() - mass) < (element == hydrogen ? 0.01 : slack)) return element;
  return 0;
}

int atomic_number(std::string_view symbol) {
  const bool letters = std::all_of(symbol.begin(), symbol.end(), [](unsigned char c) { return std::isalpha(c); });
  if (symbol.empty() || symbol.size() > 2 || !letters) return 0;
  return gemmi::Element(std::string(symbol)).atomic_number();
}

std::string element_symbol(int atomic_number) { return gemmi::Element(atomic_number).name(); }

std::optional<std::string> leading_element(std::string_view label) {
  const std::string lower = lowercase(label);
  if (lower.starts_with("wat") || lower.starts_with("oh")) return "O";  // the mineralogists' water and hydroxyl
  constexpr int heaviest_in_crystals = 99;
  for (const std::size_t length : {2, 1}) {
    const int number = label.size() >= length ? atomic_number(label.substr(0, length)) : 0;
    if (number > 0 && number <= heaviest_in_crystals) return element_symbol(number);
  }
  return std::nullopt;
}

double covalent_radius(int element) { return gemmi::Element(element).covalent_r(); }

// gemmi keeps two decimals in a float.
double van_der_waals_radius(int element) {
  return element == 0 ? 0 : std::round(100 * double{gemmi::Element(element).vdw_r()}) / 100;
}

double electronegativity(int element) { return nonmetals()[element].electronegativity; }

int valence_electrons(int element) { return nonmetals()[element].electrons; }

}  // namespace potmap
