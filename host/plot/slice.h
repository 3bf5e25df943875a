// The values that one panel of a picture shows.
#pragma once

#include <string>
#include <vector>

#include "host/plot/subject.h"

namespace potmap {

/// One number at each point: a component of a quantity, or the field's strength or its part along a direction.
struct Scalar {
  StoredQuantity quantity;
  std::optional<int> component;
  std::string label;  ///< with its unit
  std::optional<Vec3> direction{};

  [[nodiscard]] bool is_strength() const { return !component && !direction; }
};
/// By the name of its CSV column, or "field" or "field_normal". Refuses one that the map lacks.
Scalar scalar_named(const std::string& name, const StoredMap& map, const std::optional<Wide3>& outward_normal);

/// A line or plane of the map, thinned to what a picture can show.
struct Slice {
  Grid grid;  ///< with its axes of one point last
  std::vector<double> values;
  std::string caption;
};

/// The map itself if it is a line or plane. Of a volume, the slice that is named, as in "k=10", or else three through
/// one point. A plane keeps at most `most` points along each axis.
std::vector<Slice> slices_of(const StoredMap& map, const Subject& subject, const Scalar& scalar,
                             const std::string& named, std::int64_t most);

}  // namespace potmap
