#pragma once

#include "host/crystal/body.h"
#include "potmap/results.h"

namespace potmap {

/// The distinct terminations of a face of the body's bulk crystal, each with its first few layers.
Face face_of(const Body& body, const Int3& miller, const std::string& where);

}  // namespace potmap
