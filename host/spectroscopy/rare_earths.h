// From the potential about an ion to its crystal-field parameters.
#pragma once

#include "host/base/error.h"
#include "potmap/potmap.h"

namespace potmap {

/// What turns a coefficient into a parameter, for the ranks 2, 4 and 6.
struct ShellFactors {
  Triple radial{};  ///< in powers of bohr, with shielding
  std::string source;
  std::optional<Triple> stevens{};  ///< of the ground multiplet of a 4f shell
};

/// Nothing if the settings name neither an ion nor its integrals.
std::optional<ShellFactors> shell_factors(const CrystalFieldSettings& what, Notices& notices);

/// The coefficients, times `to_volts` and over `length_unit` to the power l, are in V/A^l.
void add_parameters(CrystalField& field, const ShellFactors& shell, double to_volts, double length_unit);

}  // namespace potmap
