// The local expansion of distant charges, and the shell of equivalent charges that stands for it.
#pragma once

#include <algorithm>
#include <bit>
#include <complex>
#include <memory>
#include <vector>

#include "host/table/charge_table.h"
#include "kernels/cpu/simd.h"

namespace potmap {

/// How much of a solid harmonic reaches the points that a table serves.
struct TableTarget {
  double radius;  ///< of the table's ball
  double bond, charge;
  Accuracy accuracy;

  /// The largest share of the tolerance's scale that a term of this degree and of size 1 at `distance` can take,
  /// in the potential or, with their tenfold allowance each, in its derivatives.
  [[nodiscard]] double weight(int degree, double distance) const;
  /// The degree past which charges at `distance` no longer matter.
  [[nodiscard]] int degree(double distance) const;
};

/// The potential near the origin of any number of charges outside a sphere, as a series of solid harmonics. It is
/// handed back as a shell of equivalent charges on that sphere, so that the kernels still see only charges.
class LocalExpansion {
 public:
  LocalExpansion(const TableTarget& target, double radius, const Basis& frame);

  [[nodiscard]] int degree() const { return degree_; }
  [[nodiscard]] double radius() const { return radius_; }
  [[nodiscard]] const Basis& frame() const { return frame_; }
  [[nodiscard]] const TableTarget& target() const { return target_; }

  /// A charge at `distance` = |position| >= radius(). It enters through its image in the sphere.
  void add(const Vec3& position, double distance, double q) {
    const double inverse = 1 / distance;

    const Vec3 image = radius_ * inverse * inverse * project(frame_, position);
    const std::size_t ring = ring_of(distance * inverse_radius_);
    simd::MomentBatch& batch = batches_[ring] ? *batches_[ring] : open(ring);
    batch.x[batch.count] = image.x;
    batch.y[batch.count] = image.y;
    batch.z[batch.count] = image.z;
    batch.weight[batch.count] = q * inverse;
    if (++batch.count == simd::MomentBatch::capacity) flush(ring);
  }

  /// Adds coefficient * (r / radius)^l P_l(cos theta), about the frame's third axis.
  void add_zonal(int l, Wide coefficient);
  /// Adds Re(coefficient * ((x + iy) / radius)^n), in the frame's first two axes.
  void add_sectoral(int n, std::complex<Wide> coefficient);
  /// Sums the charges that still wait in batches, and frees those.
  void flush_all();
  void absorb(LocalExpansion& other);
  /// With its constant times one factor, and its other terms of the order m times another. Higher orders are dropped,
  /// and so are the terms that are odd along the frame's third axis. The other must have been flushed.
  void absorb_even(const LocalExpansion& other, Wide of_constant, const std::vector<std::complex<double>>& by_order);

  /// The fewest charges on the sphere that give the series within the tolerance.
  std::vector<Charge> equivalent_charges();

 private:
  /// Charges are batched by distance, four rings to an octave, since the far ones need fewer degrees.
  static constexpr std::size_t rings = 40;
  static constexpr int ring_shift = 50;
  static std::size_t ring_of(double ratio) {
    const std::int64_t bits = std::bit_cast<std::int64_t>(ratio) - std::bit_cast<std::int64_t>(1.0);
    return static_cast<std::size_t>(std::clamp<std::int64_t>(bits >> ring_shift, 0, rings - 1));
  }
  simd::MomentBatch& open(std::size_t ring);
  void flush(std::size_t ring);

  [[nodiscard]] int degree_needed() const;

  TableTarget target_;
  double radius_, inverse_radius_;
  Basis frame_;
  int degree_;
  Wide monopole_ = 0;  ///< apart, because millions of large terms cancel in it
  std::vector<std::complex<double>> moments_;
  std::array<std::unique_ptr<simd::MomentBatch>, rings> batches_;
  std::array<int, rings> ring_degrees_{};
};

}  // namespace potmap
