// A crystal's rows of ions along one direction, seen end on as line charges in the complex plane.
#pragma once

#include <complex>
#include <functional>
#include <vector>

#include "host/cell/lattice.h"
#include "host/shape/piece.h"

namespace potmap {

/// The sites of the motif whose rows of ions along a lattice direction carry a net charge.
std::vector<std::size_t> sites_in_charged_rows(const CutCrystal& crystal, const Int3& direction);

class ChargedRows {
 public:
  using Complex = std::complex<Wide>;

  /// The crystal's shape must repeat along that direction.
  ChargedRows(const CutCrystal& crystal, const Int3& direction);

  /// Two lattice vectors across the rows, then the one along them.
  [[nodiscard]] const IntBasis& basis() const { return basis_; }
  /// Its third axis is along the rows.
  [[nodiscard]] const WideBasis& frame() const { return frame_; }
  [[nodiscard]] Wide period() const { return period_; }
  [[nodiscard]] double per_area() const {
    return static_cast<double>(sites_.size() * period_ / crystal_.motif.volume());
  }
  [[nodiscard]] Complex flat(const Wide3& position) const {
    return {dot(frame_[0], position), dot(frame_[1], position)};
  }

  /// Calls visit(position relative to `centre`, charge per length) for those within `radius`.
  void for_each(const Wide3& centre, Wide radius, const std::function<void(Complex, Wide)>& visit) const;

 private:
  const CutCrystal& crystal_;
  IntBasis basis_;
  WideBasis frame_;
  Wide period_;
  std::vector<std::size_t> sites_;
};

}  // namespace potmap
