// Sums Chebyshev moments, and turns them into weights at the nodes.
#include "host/table/row_annulus.h"

#include <utility>

#include "host/base/quadrature.h"

namespace potmap {

RowAnnulus::RowAnnulus(Wide inner, Wide outer, int highest_order)
    : middle_((inner + outer) / 2), half_width_((outer - inner) / 2), turned_(highest_order) {}

void RowAnnulus::add(std::complex<Wide> z, Wide distance, Wide lambda) {
  is_empty_ = false;
  const Wide u = (distance - middle_) / half_width_;
  Moments terms;
  Wide current = lambda, previous = lambda * u;
  for (int k = 0; k < nodes; ++k) {
    plain_[k] += current;
    terms[k] = static_cast<double>(current);
    previous = std::exchange(current, 2 * u * current - previous);
  }
  if (distance == 0) return;  // a row through the centre has no other orders
  const auto cosine = static_cast<double>(z.real() / distance), sine = static_cast<double>(z.imag() / distance);
  double real = 1, imaginary = 0;
  for (auto& [with_cosine, with_sine] : turned_) {
    imaginary = std::exchange(real, real * cosine - imaginary * sine) * sine + imaginary * cosine;
    for (int k = 0; k < nodes; ++k) {
      with_cosine[k] += real * terms[k];
      with_sine[k] += imaginary * terms[k];
    }
  }
}

// Lagrange's polynomial of the node cos(a) is (1 + 2 sum of cos(k a) T_k(u)) / n.
std::vector<RowAnnulus::Proxy> RowAnnulus::proxies() const {
  std::vector<Proxy> all;
  for (int node = 0; node < nodes && !is_empty_; ++node) {
    const Wide angle = wide_pi * (node + 0.5L) / nodes;
    Proxy proxy{middle_ + half_width_ * std::cos(angle), 0, std::vector<std::complex<double>>(1 + turned_.size())};
    for (int k = 0; k < nodes; ++k) {
      const Wide share = (k == 0 ? 1 : 2) * std::cos(k * angle) / nodes;
      proxy.line_charge += share * plain_[k];
      for (std::size_t m = 0; m < turned_.size(); ++m)
        proxy.by_order[m + 1] += static_cast<double>(share) * std::complex(turned_[m][0][k], turned_[m][1][k]);
    }
    proxy.by_order[0] = static_cast<double>(proxy.line_charge);
    all.push_back(std::move(proxy));
  }
  return all;
}

}  // namespace potmap
