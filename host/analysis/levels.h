// What a solid's numbers mean: units, the zero of potential, and the levels far above and below.
#pragma once

#include "host/table/model.h"
#include "potmap/results.h"

namespace potmap {

/// The units, the zero of potential, and the level far below a surface or slab.
Conventions conventions_of(const Model& model);

/// "cut along (1 0 4), with 1 removed ion"
std::string shape_in_words(const std::vector<BodySpec>& bodies);

/// Those levels by the names that files and JSON give them.
std::vector<std::pair<std::string, double>> named_levels(const Conventions& conventions);

inline Vec3 vector_of(const Triple& v) { return {v[0], v[1], v[2]}; }
inline Triple triple_of(const Vec3& v) { return {v.x, v.y, v.z}; }
inline Triple triple_of(const Wide3& v) { return triple_of(narrow(v)); }
std::vector<Triple> triples_of(const std::vector<Wide3>& points);
std::vector<PointIon> as_point_ions(const std::vector<PlacedIon>& ions);

}  // namespace potmap
