// Atomic units, from CODATA 2022.
#pragma once

namespace potmap {

inline constexpr double bohr = 0.529177210544;      ///< in angstrom
inline constexpr double hartree = 27.211386245981;  ///< in eV

}  // namespace potmap
