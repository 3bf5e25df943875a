// Many parallel rows of charge, condensed into a few.
#pragma once

#include <array>
#include <complex>
#include <vector>

#include "kernels/vec3.h"

namespace potmap {

/// For rows at z = rho exp(i phi) between two distances, the sum of lambda f(rho) exp(i m phi) becomes one over a few
/// Chebyshev nodes in rho, for any smooth f.
class RowAnnulus {
 public:
  RowAnnulus(Wide inner, Wide outer, int highest_order);

  void add(std::complex<Wide> z, Wide distance, Wide lambda);

  struct Proxy {
    Wide distance;
    Wide line_charge;                            ///< the order 0, in which many large terms cancel
    std::vector<std::complex<double>> by_order;  ///< from 0 on
  };
  /// None if no row was added.
  [[nodiscard]] std::vector<Proxy> proxies() const;

 private:
  static constexpr int nodes = 24;
  using Moments = std::array<double, nodes>;

  Wide middle_, half_width_;
  bool is_empty_ = true;
  /// The sums of lambda T_k(u), and for each order from 1 on those times cos(m phi) and sin(m phi).
  std::array<Wide, nodes> plain_{};
  std::vector<std::array<Moments, 2>> turned_;
};

}  // namespace potmap
