// With H_lm the monic solid harmonics and y' = R y / |y|^2 the image of a charge at y,
//   1 / |x - y| = (1 / |y|) sum of N_lm^2 Re(H_lm(x / R) conj(H_lm(y'))).
// The moments are the sums of q H_lm(y') / |y|.
#include "host/table/local_expansion.h"

#include <numeric>
#include <utility>

#include "host/base/quadrature.h"

namespace potmap {
namespace {
using simd::harmonic_index;

/// N_lm^2 = (2 - delta_m0) (2l - 1)!!^2 / ((l - m)! (l + m)!), which gives Schmidt's normalisation.
double normalisation2(int l, int m) {
  static const std::vector<double> table = [] {
    std::vector<double> values;
    Wide zonal = 1;
    for (int degree = 0; degree <= simd::max_degree; ++degree) {
      if (degree > 0) zonal *= static_cast<Wide>((2 * degree - 1) * (2 * degree - 1)) / (degree * degree);
      Wide value = zonal;
      for (int order = 0; order <= degree; ++order) {
        values.push_back(static_cast<double>(order == 0 ? value : 2 * value));
        value *= static_cast<Wide>(degree - order) / (degree + order + 1);
      }
    }
    return values;
  }();
  return table[harmonic_index(l, m)];
}

/// The shares of the tolerance for the degrees that are never summed, and for those dropped from the shell.
constexpr double unsummed_share = 0.01, dropped_share = 0.15;

}  // namespace

double TableTarget::weight(int degree, double distance) const {
  double largest = 0, factor = 1;
  for (int k = 0; k <= std::min(static_cast<int>(accuracy.order), degree); ++k) {
    largest = std::max(largest, factor * std::pow(radius / distance, degree - k));
    factor *= (degree - k) * bond / (10 * distance);
  }
  return largest;
}

int TableTarget::degree(double distance) const {
  const double negligible = unsummed_share * accuracy.tolerance;
  int degree = std::clamp(static_cast<int>(std::log(negligible) / std::log(radius / distance)), 2, simd::max_degree);
  while (degree < simd::max_degree && weight(degree + 1, distance) > negligible) ++degree;
  return degree;
}

LocalExpansion::LocalExpansion(const TableTarget& target, double radius, const Basis& frame)
    : target_(target), radius_(radius), inverse_radius_(1 / radius), frame_(frame), degree_(target.degree(radius)) {
  moments_.resize(harmonic_index(degree_ + 1, 0));
}

simd::MomentBatch& LocalExpansion::open(std::size_t ring) {
  const auto ratio = std::bit_cast<double>(std::bit_cast<std::uint64_t>(1.0) + (std::uint64_t{ring} << ring_shift));
  ring_degrees_[ring] = std::min(degree_, target_.degree(ratio * radius_));
  batches_[ring] = std::make_unique_for_overwrite<simd::MomentBatch>();
  return *batches_[ring];
}

void LocalExpansion::flush(std::size_t ring) {
  simd::MomentBatch& batch = *batches_[ring];
  monopole_ += std::accumulate(batch.weight.begin(), batch.weight.begin() + batch.count, Wide{0});
  for (auto* entries : {&batch.x, &batch.y, &batch.z, &batch.weight})
    std::fill(entries->begin() + batch.count, entries->begin() + rounded_up(batch.count, simd::MomentBatch::granule),
              0.0);
  simd::add_moments(batch, ring_degrees_[ring], reinterpret_cast<double*>(moments_.data()));
  batch.count = 0;
}

void LocalExpansion::flush_all() {
  for (std::size_t ring = 0; ring < rings; ++ring)
    if (batches_[ring]) {
      flush(ring);
      batches_[ring].reset();
    }
}

void LocalExpansion::add_zonal(int l, Wide coefficient) {
  if (l == 0)
    monopole_ += coefficient;
  else
    moments_[harmonic_index(l, 0)] += static_cast<double>(coefficient) / std::sqrt(normalisation2(l, 0));
}

void LocalExpansion::add_sectoral(int n, std::complex<Wide> coefficient) {
  moments_[harmonic_index(n, n)] += std::conj(std::complex<double>(coefficient)) / normalisation2(n, n);
}

void LocalExpansion::absorb(LocalExpansion& other) {
  other.flush_all();
  monopole_ += other.monopole_;
  for (std::size_t index = 0; index < moments_.size(); ++index) moments_[index] += other.moments_[index];
}

void LocalExpansion::absorb_even(const LocalExpansion& other, Wide of_constant,
                                 const std::vector<std::complex<double>>& by_order) {
  monopole_ += of_constant * other.monopole_;
  for (int l = 1; l <= degree_; ++l)
    for (int m = l % 2; m <= l && m < std::ssize(by_order); m += 2)
      moments_[harmonic_index(l, m)] += by_order[m] * other.moments_[harmonic_index(l, m)];
}

// A shell that is exact to degree p loses the higher terms, and echoes each term l <= p at degree 2p + 2 - l.
int LocalExpansion::degree_needed() const {
  std::vector<double> sizes(degree_ + 1), weights(2 * degree_ + 3);
  for (int l = 0; l <= degree_; ++l) {
    for (int m = 0; m <= l; ++m) sizes[l] += normalisation2(l, m) * std::norm(moments_[harmonic_index(l, m)]);
    sizes[l] = std::sqrt(sizes[l]);
  }
  for (int l = 0; l < std::ssize(weights); ++l) weights[l] = target_.weight(l, radius_);
  for (int p = -1; p < degree_; ++p) {
    double error = 0;
    for (int l = 0; l <= degree_; ++l) error += sizes[l] * (l > p ? weights[l] : 2 * weights[2 * p + 2 - l]);
    if (error <= dropped_share * target_.accuracy.tolerance * target_.charge / target_.bond) return p;
  }
  return degree_;
}

// The surface density that gives the series is the sum of (2l + 1) / (4 pi R) times its terms on the sphere.
// It is sampled on Gauss rings of equally spaced points.
std::vector<Charge> LocalExpansion::equivalent_charges() {
  flush_all();
  moments_[0] = static_cast<double>(monopole_);
  const int p = degree_needed(), around = 2 * p + 2;
  std::vector<std::complex<double>> turns(around), orders(p + 1);
  for (int k = 0; k < around; ++k) turns[k] = std::polar(1.L, 2 * wide_pi * k / around);

  std::vector<Charge> charges;
  for (const QuadratureNode& ring : gauss_rule(p + 1)) {
    const auto z = static_cast<double>(2 * ring.at - 1),
               sine = static_cast<double>(2 * std::sqrt(ring.at * (1 - ring.at)));
    for (int m = 0; m <= p; ++m) {
      orders[m] = 0;
      double current = std::pow(sine, m), previous = 0;
      for (int l = m; l <= p; ++l) {
        orders[m] += (2 * l + 1) * normalisation2(l, m) * current * moments_[harmonic_index(l, m)];
        previous = std::exchange(current, z * current - simd::harmonic_coefficient(l + 1, m) * previous);
      }
    }
    for (int k = 0; k < around; ++k) {
      double density = 0;
      for (int m = p; m >= 0; --m) {
        const std::complex<double> turn = turns[m * k % around];
        density += orders[m].real() * turn.real() + orders[m].imag() * turn.imag();
      }
      const Vec3 direction{sine * turns[k].real(), sine * turns[k].imag(), z};
      charges.push_back(charge_at(radius_ * combine(direction, frame_),
                                  density * static_cast<double>(radius_ * ring.weight / around)));
    }
  }
  return charges;
}

}  // namespace potmap
