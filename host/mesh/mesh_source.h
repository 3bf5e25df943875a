// All that the mesh method knows of a solid: charges, and the directions in which they repeat.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "host/table/model.h"

namespace potmap {

/// The charges of one repeat, along three vectors, two, one or none.
struct PeriodicCharges {
  struct Ion {
    Wide3 position;
    double charge;
    Cloud cloud;
  };
  std::vector<Wide3> periods;
  std::size_t count;
  std::function<Ion(std::size_t)> at;  ///< so that a large cell is not copied
};

/// Everything is in the solid's frame.
struct MeshSource {
  PeriodicCharges primitive, as_given;  ///< the same charges, on two cells
  std::vector<Cloud> clouds;            ///< the distinct ones
  double density;                       ///< in charges per volume, where there are any
  double bond, coulomb, tolerance;
  Wide3 up{};  ///< of a slab: the normal toward the vacuum in which the potential is zero
  /// Single point charges that are added to those, or taken from them. The mesh itself does not hold these.
  IonLists changes{};
};

/// For one piece that ends along every direction in which it does not repeat: bulk, a slab, a wire or a finite piece.
/// Or for one of the first three together with its body's finite changes. Nothing for any other, or for fewer ions. The
/// source refers to the model.
std::optional<MeshSource> mesh_source_of(const Model& model, const std::vector<SharedTables>& pieces,
                                         std::size_t least_ions);

}  // namespace potmap
