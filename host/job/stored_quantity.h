// What a map can hold: the quantities of the sum, and the clearance.
#pragma once

#include <array>

#include "kernels/quantity.h"

namespace potmap {

struct StoredQuantity {
  const char* name;
  int width;
  int index;                        ///< in stored_quantities
  const char *unit, *typeset_unit;  ///< unless the job's units are reduced

  /// Null for the clearance, which is no sum.
  [[nodiscard]] constexpr const Quantity* summed() const {
    return index < std::ssize(all_quantities) ? &all_quantities[index] : nullptr;
  }
  constexpr bool operator==(const StoredQuantity& other) const { return index == other.index; }
};

inline constexpr StoredQuantity stored_potential{"potential", 1, 0, "V", "V"},
    stored_field{"field", 3, 1, "V/A", "V/Å"}, stored_gradient{"gradient", 6, 2, "V/A^2", "V/Å²"},
    stored_clearance{"clearance", 1, 3, "A", "Å"};
inline constexpr std::array stored_quantities{stored_potential, stored_field, stored_gradient, stored_clearance};

}  // namespace potmap
