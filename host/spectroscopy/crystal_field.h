// The potential about one point of a solid, in solid harmonics.
#pragma once

#include "host/table/model.h"
#include "potmap/potmap.h"

namespace potmap {

CrystalField crystal_field_of(const Model& model, const CrystalFieldSettings& what, int threads, Notices& notices);

}  // namespace potmap
