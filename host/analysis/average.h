#pragma once

#include "host/table/model.h"
#include "potmap/results.h"

namespace potmap {

/// What is left out follows from the solid.
struct AverageRequest {
  std::optional<Int3> miller;  ///< in the first body's cell
  std::optional<std::array<double, 2>> range;
  std::optional<std::int64_t> points;
  std::optional<double> window;
};

/// Refuses a solid that does not repeat over one orientation of plane.
Average planar_average(const Model& model, const AverageRequest& request, Notices& notices);

}  // namespace potmap
