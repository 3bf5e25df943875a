// An electron's energy is minus the potential. Wybourne's parameters are its terms in the shell's mean r^l, and
// Stevens's those of the operator equivalents.
#include "host/spectroscopy/rare_earths.h"

#include "host/base/text.h"
#include "host/base/units.h"
#include "host/cell/elements.h"
#include "host/spectroscopy/solid_harmonics.h"
#include "host/structure/structure.h"

namespace potmap {
namespace {

struct FShell {
  Triple stevens, radial, shielding;
};

// By the number of 4f electrons, from Ce3+ to Yb3+. The factors are from K. W. H. Stevens, Proc. Phys. Soc. A 65, 209
// (1952). <r^l> and sigma_l are from S. Edvardsson and M. Klintenberg, J. Alloys Compd. 275-277, 230 (1998).
// clang-format off
constexpr std::array<FShell, 13> f_shells{{
    {{-2. / 35,    2. / 315,       0},                 {1.456, 5.437, 42.26}, {0.510,  0.0132, -0.0294}},
    {{-52. / 2475, -4. / 5445,     272. / 4459455},    {1.327, 4.537, 32.65}, {0.515,  0.0138, -0.0301}},
    {{-7. / 1089,  -136. / 467181, -1615. / 42513471}, {1.222, 3.875, 26.12}, {0.518,  0.0130, -0.0310}},
    {{14. / 1815,  952. / 2335905, 2584. / 42513471},  {1.135, 3.366, 21.46}, {0.519,  0.0109, -0.0314}},
    {{13. / 315,   26. / 10395,    0},                 {1.061, 2.964, 17.99}, {0.519,  0.0077, -0.0317}},
    {{0,           0,              0},                 {0.997, 2.638, 15.34}, {0.520,  0.0033, -0.0319}},
    {{0,           0,              0},                 {0.942, 2.381, 13.36}, {0.521, -0.0031, -0.0318}},
    {{-1. / 99,    2. / 16335,     -1. / 891891},      {0.893, 2.163, 11.75}, {0.523, -0.0107, -0.0318}},
    {{-2. / 315,   -8. / 135135,   4. / 3864861},      {0.849, 1.977, 10.44}, {0.527, -0.0199, -0.0316}},
    {{-1. / 450,   -1. / 30030,    -5. / 3864861},     {0.810, 1.816, 9.345}, {0.534, -0.0306, -0.0313}},
    {{4. / 1575,   2. / 45045,     8. / 3864861},      {0.773, 1.677, 8.431}, {0.544, -0.0427, -0.0310}},
    {{1. / 99,     8. / 49005,     -5. / 891891},      {0.740, 1.555, 7.659}, {0.554, -0.0567, -0.0306}},
    {{2. / 63,     -2. / 1155,     4. / 27027},        {0.710, 1.448, 7.003}, {0.571, -0.0725, -0.0300}}}};
// clang-format on

/// r^l P_l^m cos(m phi) over the polynomial of Stevens's operator, by l / 2 - 1 and m.
constexpr std::array<std::array<double, 7>, 3> over_operator{
    {{1. / 2, 3, 3},
     {1. / 8, 5. / 2, 15. / 2, 105, 105},
     {1. / 16, 21. / 8, 105. / 8, 315. / 2, 945. / 2, 10395, 10395}}};

}  // namespace

std::optional<ShellFactors> shell_factors(const CrystalFieldSettings& what, Notices& notices) {
  if (what.ion.empty() && !what.radial) return std::nullopt;
  constexpr int xenon = 54, cerium = 58, ytterbium = 70;
  const std::string_view ion = trim(what.ion);
  const std::size_t letters = std::min(ion.find_first_of("0123456789+-"), ion.size());
  const int element = atomic_number(ion.substr(0, letters));
  const std::optional<double> charge = letters == ion.size() ? 3 : charge_in_symbol(ion);
  const bool is_lanthanide = element >= cerium && element <= ytterbium;
  if (!ion.empty() && (element == 0 || !charge || (!what.radial && (!is_lanthanide || charge != 3))))
    refuse(option("ion"),
           "potmap has no radial integrals for '{}'. Name one of Ce3+ to Yb3+, or any other ion together with {}.",
           excerpt(ion), option("radial"));
  const auto electrons = static_cast<int>(element - xenon - charge.value_or(0));
  const FShell* shell =
      is_lanthanide && electrons >= 1 && electrons <= std::ssize(f_shells) ? &f_shells[electrons - 1] : nullptr;
  ShellFactors factors{what.radial.value_or(Triple{}), "as given"};
  if (shell) factors.stevens = shell->stevens;
  if (shell && !what.radial) {
    for (int n = 0; n < 3; ++n) factors.radial[n] = shell->radial[n] * (1 - shell->shielding[n]);
    factors.source = "Edvardsson and Klintenberg (1998), with their shielding";
  }
  if (!shell)
    notices.push_back(note("Stevens's factors are those of a 4f shell, so only Wybourne's parameters are given{}.",
                           ion.empty() ? fmt::format("; {} names the ion", option("ion")) : ""));
  else if (shell->stevens == Triple{})
    notices.push_back(
        note("the ground multiplet of {} has no first-order splitting, so its Stevens parameters are zero.", ion));
  return factors;
}

void add_parameters(CrystalField& field, const ShellFactors& shell, double to_volts, double length_unit) {
  field.radial = shell.radial;
  field.radial_source = shell.source;
  for (const auto& [l, m, value, error, shares] : field.coefficients) {
    if (l == 0 || l % 2 == 1) continue;
    const int rank = l / 2 - 1;
    const double energy = -1000 * to_volts * value * shell.radial[rank] * std::pow(bohr / length_unit, l);
    field.wybourne.push_back({l, m, m == 0 ? energy : energy / std::sqrt(2.0)});
    if (shell.stevens)
      field.stevens.push_back({l, m,
                               energy * (*shell.stevens)[rank] * over_operator[rank][std::abs(m)] *
                                   static_cast<double>(schmidt_factor(l, m))});
  }
}

}  // namespace potmap
