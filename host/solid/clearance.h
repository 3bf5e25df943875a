// The clearance: the least, over all ions, of the distance less that ion's radius.
#pragma once

#include <span>
#include <vector>

#include "host/base/grid.h"
#include "host/solid/solid.h"

namespace potmap {

/// In angstrom. A larger clearance is given as this.
inline constexpr double clearance_cap = 10;

/// All lengths are in the job's unit. Any number of threads may use one at once.
class Clearance {
 public:
  /// The solid must outlive it.
  Clearance(const Solid& solid, Radii radii);
  explicit Clearance(const Solid& solid) : Clearance(solid, solid.radii()) {}

  [[nodiscard]] double cap() const { return cap_; }
  [[nodiscard]] double radius_of(const PlacedIon& ion) const { return radii_.of(ion, solid_); }
  /// No ion has a larger one.
  [[nodiscard]] double largest_radius() const { return largest_radius_; }

  /// With the first axis running fastest.
  void fill(const Grid& grid, const Block& block, std::span<double> values) const;
  /// On the threads of the ThreadScope, as is the next.
  [[nodiscard]] std::vector<double> on(const Grid& grid) const;
  [[nodiscard]] std::vector<double> at(const std::vector<Wide3>& points) const;

 private:
  const Solid& solid_;
  Radii radii_;
  double cap_, largest_radius_ = 0;
};

}  // namespace potmap
