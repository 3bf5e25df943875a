// A nucleus's quadrupole coupling, from the field gradient at its site.
#pragma once

#include "host/shape/piece.h"
#include "potmap/potmap.h"

namespace potmap {

/// The sites must have their principal values.
void add_quadrupole_couplings(SitePotentials& sites, const Nuclei& nuclei, const Scale& scale, Notices& notices);

}  // namespace potmap
