// The charges of the mesh method, and the cell that they repeat on.
#pragma once

#include <vector>

#include "host/base/extent.h"
#include "host/base/grid.h"
#include "host/cell/bins.h"
#include "host/mesh/mesh_source.h"
#include "host/table/charge_table.h"

namespace potmap {

/// The charges of one cell, sorted into bins.
class MeshCell {
 public:
  struct BinnedIon {
    /// Its position within the cell at the origin, as a sum of two doubles, which are quicker than a Wide.
    Vec3 rounded, rest;
    double charge;
    int kind;  ///< its place in clouds()

    [[nodiscard]] Wide3 position() const { return widen(rounded) + widen(rest); }
  };

  /// A search costs least for a radius of about two sides of a bin.
  MeshCell(const PeriodicCharges& charges, const WideBasis& lattice, std::vector<Cloud> clouds, double bin_side);

  [[nodiscard]] const WideBasis& lattice() const { return lattice_; }
  [[nodiscard]] const WideBasis& reciprocal() const { return reciprocal_; }
  /// Neighbours in space are mostly neighbours here.
  [[nodiscard]] const std::vector<BinnedIon>& ions() const { return ions_; }
  /// The distinct ones.
  [[nodiscard]] const std::vector<Cloud>& clouds() const { return clouds_; }

  /// Appends the images within `radius` of a box, with their positions relative to `centre`, and their kinds.
  void gather(const Wide3& centre, const Basis& frame, const Extent& box, double radius, std::vector<Charge>& charges,
              std::vector<int>& kinds) const;

 private:
  WideBasis lattice_, reciprocal_;
  Bins bins_;
  std::vector<BinnedIon> ions_;

  std::vector<Cloud> clouds_;
};

}  // namespace potmap
