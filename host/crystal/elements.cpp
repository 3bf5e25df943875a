#include "host/crystal/elements.h"

#include <gemmi/elem.hpp>

#include <algorithm>
#include <cctype>
#include <map>

#include "host/base/text.h"

namespace potmap {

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

std::vector<int> usual_oxidation_states(std::string_view symbol) {
  static const std::vector<std::pair<std::vector<int>, std::string_view>> groups{
      {{-1}, "F"},
      {{-2}, "O"},
      {{-1, 1}, "H"},
      {{-1, 5, 7}, "Cl I"},
      {{-1, 5}, "Br"},
      {{-2, 4, 6}, "S Se Te"},
      {{-3, 3, 5}, "N As Sb"},
      {{-3, 5}, "P"},
      {{-4, 4}, "C"},
      {{0}, "He Ne Ar Kr Xe"},
      {{1}, "Li Na K Rb Cs Fr Ag"},
      {{2}, "Be Mg Ca Sr Ba Ra Zn Cd Ni Pd"},
      {{3}, "B Al Ga In Sc Y La Pr Nd Pm Sm Gd Tb Dy Ho Er Tm Yb Lu Ac Bi Rh Am"},
      {{4}, "Si Ge Zr Hf Th Ir Os Tc"},
      {{5}, "Nb Ta Pa"},
      {{1, 2}, "Cu Hg"},
      {{1, 3}, "Tl Au"},
      {{2, 3}, "Fe Co Eu"},
      {{2, 4}, "Sn Pb Pt"},
      {{3, 4}, "Ti Ce Ru Pu"},
      {{2, 3, 4}, "Mn"},
      {{3, 4, 5}, "V Np"},
      {{3, 6}, "Cr"},
      {{4, 6}, "Mo W U"},
      {{4, 6, 7}, "Re"}};
  for (const auto& [states, symbols] : groups)
    for (const std::string_view candidate : split(symbols))
      if (candidate == symbol) return states;
  return {};
}

double nonmetal_electronegativity(std::string_view symbol) {
  static const std::map<std::string_view, double> values{
      {"F", 3.98}, {"O", 3.44},  {"Cl", 3.16}, {"N", 3.04}, {"Br", 2.96}, {"I", 2.66}, {"S", 2.58},
      {"C", 2.55}, {"Se", 2.55}, {"H", 2.20},  {"P", 2.19}, {"As", 2.18}, {"Te", 2.1}, {"Sb", 2.05}};
  const auto found = values.find(symbol);
  return found == values.end() ? 0 : found->second;
}

}  // namespace potmap
