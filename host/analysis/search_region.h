// The region in which extrema are sought.
#pragma once

#include <optional>
#include <vector>

#include "host/cell/neighbours.h"
#include "host/solid/solid.h"

namespace potmap {

/// The parallelepiped in which special points are sought, with the ions around it. Its first edges are periods of the
/// solid, as far as it has any, and points wrap round along those.
class SearchRegion {
 public:
  /// It reaches `margin` beyond these places.
  SearchRegion(const Solid& solid, const std::vector<Wide3>& places, double margin);

  /// A grid of about this spacing. Unless `aligned`, it keeps off the symmetry elements.
  [[nodiscard]] std::vector<Wide3> seeds(double spacing, bool aligned) const;
  /// The point's copy in the region, if it has one.
  [[nodiscard]] std::optional<Wide3> inside(const Wide3& position) const;
  [[nodiscard]] Box box() const;

  [[nodiscard]] bool has_ion_within(const Wide3& position, double radius) const;
  [[nodiscard]] const PlacedIon& nearest_ion(const Wide3& position) const;
  [[nodiscard]] double smallest_radius() const;
  [[nodiscard]] bool has_clearance(const Wide3& position, double clearance) const;
  /// The nearest point that has this clearance. With any ion's radius, that is at most the margin.
  [[nodiscard]] std::optional<Wide3> clear_of_ions(const Wide3& position, Wide clearance) const;

 private:
  void find_ions(const Solid& solid);

  double margin_;
  int periodic_;
  Wide3 origin_;
  WideBasis edges_{}, dual_{};
  std::vector<PlacedIon> ions_;
  std::vector<double> radii_;
  double largest_radius_ = 0;
  std::optional<NeighbourSearch> search_;
};

/// The solid's surface or features, in groups that are each worth a region. Only defects are ever apart.
std::vector<std::vector<Wide3>> places_to_search(const Solid& solid, double margin);

}  // namespace potmap
