// The table of ionic radii.
#include <algorithm>
#include <array>
#include <cmath>

#include "host/cell/elements.h"

namespace potmap {
namespace {

struct IonicRadius {
  const char* element;
  int charge;
  double radius;
};

/// The effective radii of R. D. Shannon, Acta Cryst. A32, 751 (1976), with high spin, in sixfold coordination or the
/// nearest that he lists. His negative radius of the proton is taken as 0.
// clang-format off
constexpr std::array<IonicRadius, 204> shannon_radii{{
    {"H", 1, 0}, {"Li", 1, 0.76}, {"Be", 2, 0.45}, {"B", 3, 0.27}, {"C", 4, 0.16}, {"N", -3, 1.46}, {"N", 3, 0.16},
    {"N", 5, 0.13}, {"O", -2, 1.4}, {"F", -1, 1.33}, {"F", 7, 0.08}, {"Na", 1, 1.02}, {"Mg", 2, 0.72}, {"Al", 3, 0.535},
    {"Si", 4, 0.4}, {"P", 3, 0.44}, {"P", 5, 0.38}, {"S", -2, 1.84}, {"S", 4, 0.37}, {"S", 6, 0.29}, {"Cl", -1, 1.81},
    {"Cl", 5, 0.12}, {"Cl", 7, 0.27}, {"K", 1, 1.38}, {"Ca", 2, 1}, {"Sc", 3, 0.745}, {"Ti", 2, 0.86}, {"Ti", 3, 0.67},
    {"Ti", 4, 0.605}, {"V", 2, 0.79}, {"V", 3, 0.64}, {"V", 4, 0.58}, {"V", 5, 0.54}, {"Cr", 2, 0.8}, {"Cr", 3, 0.615},
    {"Cr", 4, 0.55}, {"Cr", 5, 0.49}, {"Cr", 6, 0.44}, {"Mn", 2, 0.83}, {"Mn", 3, 0.645}, {"Mn", 4, 0.53},
    {"Mn", 5, 0.33}, {"Mn", 6, 0.255}, {"Mn", 7, 0.46}, {"Fe", 2, 0.78}, {"Fe", 3, 0.645}, {"Fe", 4, 0.585},
    {"Fe", 6, 0.25}, {"Co", 2, 0.745}, {"Co", 3, 0.61}, {"Co", 4, 0.53}, {"Ni", 2, 0.69}, {"Ni", 3, 0.6},
    {"Ni", 4, 0.48}, {"Cu", 1, 0.77}, {"Cu", 2, 0.73}, {"Cu", 3, 0.54}, {"Zn", 2, 0.74}, {"Ga", 3, 0.62},
    {"Ge", 2, 0.73}, {"Ge", 4, 0.53}, {"As", 3, 0.58}, {"As", 5, 0.46}, {"Se", -2, 1.98}, {"Se", 4, 0.5},
    {"Se", 6, 0.42}, {"Br", -1, 1.96}, {"Br", 3, 0.59}, {"Br", 5, 0.31}, {"Br", 7, 0.39}, {"Rb", 1, 1.52},
    {"Sr", 2, 1.18}, {"Y", 3, 0.9}, {"Zr", 4, 0.72}, {"Nb", 3, 0.72}, {"Nb", 4, 0.68}, {"Nb", 5, 0.64}, {"Mo", 3, 0.69},
    {"Mo", 4, 0.65}, {"Mo", 5, 0.61}, {"Mo", 6, 0.59}, {"Tc", 4, 0.645}, {"Tc", 5, 0.6}, {"Tc", 7, 0.56},
    {"Ru", 3, 0.68}, {"Ru", 4, 0.62}, {"Ru", 5, 0.565}, {"Ru", 7, 0.38}, {"Ru", 8, 0.36}, {"Rh", 3, 0.665},
    {"Rh", 4, 0.6}, {"Rh", 5, 0.55}, {"Pd", 1, 0.59}, {"Pd", 2, 0.86}, {"Pd", 3, 0.76}, {"Pd", 4, 0.615},
    {"Ag", 1, 1.15}, {"Ag", 2, 0.94}, {"Ag", 3, 0.75}, {"Cd", 2, 0.95}, {"In", 3, 0.8}, {"Sn", 4, 0.69},
    {"Sb", 3, 0.76}, {"Sb", 5, 0.6}, {"Te", -2, 2.21}, {"Te", 4, 0.97}, {"Te", 6, 0.56}, {"I", -1, 2.2}, {"I", 5, 0.95},
    {"I", 7, 0.53}, {"Xe", 8, 0.48}, {"Cs", 1, 1.67}, {"Ba", 2, 1.35}, {"La", 3, 1.032}, {"Ce", 3, 1.01},
    {"Ce", 4, 0.87}, {"Pr", 3, 0.99}, {"Pr", 4, 0.85}, {"Nd", 2, 1.29}, {"Nd", 3, 0.983}, {"Pm", 3, 0.97},
    {"Sm", 2, 1.22}, {"Sm", 3, 0.958}, {"Eu", 2, 1.17}, {"Eu", 3, 0.947}, {"Gd", 3, 0.938}, {"Tb", 3, 0.923},
    {"Tb", 4, 0.76}, {"Dy", 2, 1.07}, {"Dy", 3, 0.912}, {"Ho", 3, 0.901}, {"Er", 3, 0.89}, {"Tm", 2, 1.03},
    {"Tm", 3, 0.88}, {"Yb", 2, 1.02}, {"Yb", 3, 0.868}, {"Lu", 3, 0.861}, {"Hf", 4, 0.71}, {"Ta", 3, 0.72},
    {"Ta", 4, 0.68}, {"Ta", 5, 0.64}, {"W", 4, 0.66}, {"W", 5, 0.62}, {"W", 6, 0.6}, {"Re", 4, 0.63}, {"Re", 5, 0.58},
    {"Re", 6, 0.55}, {"Re", 7, 0.53}, {"Os", 4, 0.63}, {"Os", 5, 0.575}, {"Os", 6, 0.545}, {"Os", 7, 0.525},
    {"Os", 8, 0.39}, {"Ir", 3, 0.68}, {"Ir", 4, 0.625}, {"Ir", 5, 0.57}, {"Pt", 2, 0.8}, {"Pt", 4, 0.625},
    {"Pt", 5, 0.57}, {"Au", 1, 1.37}, {"Au", 3, 0.85}, {"Au", 5, 0.57}, {"Hg", 1, 1.19}, {"Hg", 2, 1.02},
    {"Tl", 1, 1.5}, {"Tl", 3, 0.885}, {"Pb", 2, 1.19}, {"Pb", 4, 0.775}, {"Bi", 3, 1.03}, {"Bi", 5, 0.76},
    {"Po", 4, 0.94}, {"Po", 6, 0.67}, {"At", 7, 0.62}, {"Fr", 1, 1.8}, {"Ra", 2, 1.48}, {"Ac", 3, 1.12},
    {"Th", 4, 0.94}, {"Pa", 3, 1.04}, {"Pa", 4, 0.9}, {"Pa", 5, 0.78}, {"U", 3, 1.025}, {"U", 4, 0.89}, {"U", 5, 0.76},
    {"U", 6, 0.73}, {"Np", 2, 1.1}, {"Np", 3, 1.01}, {"Np", 4, 0.87}, {"Np", 5, 0.75}, {"Np", 6, 0.72}, {"Np", 7, 0.71},
    {"Pu", 3, 1}, {"Pu", 4, 0.86}, {"Pu", 5, 0.74}, {"Pu", 6, 0.71}, {"Am", 2, 1.21}, {"Am", 3, 0.975}, {"Am", 4, 0.85},
    {"Cm", 3, 0.97}, {"Cm", 4, 0.85}, {"Bk", 3, 0.96}, {"Bk", 4, 0.83}, {"Cf", 3, 0.95}, {"Cf", 4, 0.821},
    {"No", 2, 1.1},
}};
// clang-format on

const std::vector<IonicRadius>& states_of(int element) {
  static const std::array<std::vector<IonicRadius>, 119> by_number = [] {
    std::array<std::vector<IonicRadius>, 119> all;
    for (const IonicRadius& state : shannon_radii) all[atomic_number(state.element)].push_back(state);
    return all;
  }();
  return by_number[element];
}

}  // namespace

double ionic_radius(int element, double charge) {
  const IonicRadius* nearest = nullptr;
  for (const IonicRadius& state : states_of(element))
    if (state.charge * charge > 0 && (!nearest || std::abs(state.charge - charge) < std::abs(nearest->charge - charge)))
      nearest = &state;
  const bool of_molecules = element == hydrogen || element == carbon || element == nitrogen;
  if (!nearest || (of_molecules && charge / nearest->charge < 0.5)) return van_der_waals_radius(element);
  return nearest->radius;
}

}  // namespace potmap
