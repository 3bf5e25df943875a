// Whether a DFT grid holds the potential, or an electron's energy, which is minus that.
#pragma once

#include "host/structure/dft_grid.h"

namespace potmap {

/// What the fit of the values as they are written has found.
struct SignEvidence {
  std::vector<double> charges;
  std::optional<std::vector<double>> formal;
  double mean, spread, rms;  ///< of the values outside the radii, and of the residual
};

/// The user's or the file's word holds, with a warning if the values speak against it. Without one, the values settle
/// it, or it is refused.
GridSign settle_sign(const DftGrid& dft, std::optional<GridSign> given, const SignEvidence& fit, Notices& notices);

inline const char* sign_name(GridSign sign) { return sign == GridSign::potential ? "potential" : "electron-energy"; }

}  // namespace potmap
