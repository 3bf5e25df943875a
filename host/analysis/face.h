#pragma once

#include "host/crystal/solid.h"
#include "potmap/results.h"

namespace potmap {

/// The distinct terminations of a face of the solid's bulk crystal.
Face face_of(const Solid& solid, const Int3& miller, const std::string& where);

}  // namespace potmap
