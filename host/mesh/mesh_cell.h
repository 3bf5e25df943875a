#pragma once

#include <vector>

#include "host/base/extent.h"
#include "host/table/model.h"

namespace potmap {

/// Which cell of a bulk crystal the mesh lies on.
struct CellChoice {
  bool as_given = false;  ///< the user's, or else the reduced primitive one
  std::array<int, 3> axes{0, 1, 2};
  friend bool operator==(const CellChoice&, const CellChoice&) = default;
};

/// The ions of that cell in the solid's frame, sorted into bins.
class MeshCell {
 public:
  /// Whether the solid is one bulk crystal without defects, for which the mesh method is made.
  static bool can_hold(const Model& model);
  static WideBasis lattice_of(const Body& body, const CellChoice& choice);

  struct BinnedIon {
    /// Its position within the cell at the origin, as a sum of two doubles, which are quicker than a Wide.
    Vec3 rounded, rest;
    double charge;
    int kind;  ///< its place in widths()

    [[nodiscard]] Wide3 position() const { return widen(rounded) + widen(rest); }
  };

  /// A search costs least for a radius of about two sides of a bin.
  MeshCell(const Body& body, const CellChoice& choice, double bin_side);

  [[nodiscard]] const WideBasis& lattice() const { return lattice_; }
  [[nodiscard]] const WideBasis& reciprocal() const { return reciprocal_; }
  /// Neighbours in space are mostly neighbours here.
  [[nodiscard]] const std::vector<BinnedIon>& ions() const { return ions_; }
  /// The distinct widths of the ions' clouds; a single 0 for point charges.
  [[nodiscard]] const std::vector<double>& widths() const { return widths_; }

  /// Appends the images within `radius` of a box, with their positions relative to `centre`, and their kinds.
  void gather(const Wide3& centre, const Basis& frame, const Extent& box, double radius, std::vector<Charge>& charges,
              std::vector<int>& kinds) const;

 private:
  WideBasis lattice_, reciprocal_;
  Int3 bins_;
  std::vector<BinnedIon> ions_;
  std::vector<int> bin_starts_;
  std::vector<double> widths_;
};

}  // namespace potmap
