// The points that a solid's symmetry makes the same.
#pragma once

#include <vector>

#include "host/cell/symmetry.h"
#include "host/solid/solid.h"

namespace potmap {

/// It knows the exact space group of a perfect crystal. In any other solid, each point stands alone.
class EquivalentPoints {
 public:
  explicit EquivalentPoints(const Solid& solid);

  /// The point itself is one of them.
  [[nodiscard]] std::vector<Wide3> images_of(const Wide3& position) const;
  /// The places of those points that have no earlier one, nor any image of it, in the same small cube.
  [[nodiscard]] std::vector<std::size_t> distinct(const std::vector<Wide3>& points, double side) const;

 private:
  [[nodiscard]] Int3 cube_of(const Wide3& position, double side) const;

  Wide3 origin_{};
  WideBasis lattice_{}, reciprocal_{};
  std::vector<Operation> operations_;
};

}  // namespace potmap
