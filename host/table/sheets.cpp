// A uniform sheet at height z with the radial weight w(r) has the zonal terms
//   2 pi sigma * integral from |z| to infinity of w(r) P_l(z / r) (R / r)^l dr.
// The potential of all sheets at full weight is the stack's mean potential, so only those that cut the taper's sphere
// need an integral.
#include <algorithm>
#include <utility>

#include "host/base/quadrature.h"
#include "host/table/remainder.h"

namespace potmap {
namespace {

/// terms[l] += factor * P_l(cosine) * ratio^l, from degree `first` on.
void add_legendre_terms(std::vector<Wide>& terms, Wide factor, Wide cosine, Wide ratio, std::size_t first) {
  Wide current = factor, previous = 0;
  for (std::size_t l = 0; l < terms.size(); ++l) {
    if (l >= first) terms[l] += current;
    const Wide next = ((2 * l + 1) * cosine * current - l * ratio * previous) * ratio / (l + 1);
    previous = std::exchange(current, next);
  }
}

class Sheets final : public Remainder {
 public:
  explicit Sheets(Stack stack) : stack_(std::move(stack)) {}

  [[nodiscard]] Wide3 axis() const override { return stack_.up(); }

  void add_to(Expansion& expansion, const Wide3& centre, const RadialTaper& taper) const override {
    const Wide height = dot(stack_.up(), centre), radius = expansion.radius(), end = taper.end();
    std::vector<Wide> terms(expansion.degree() + 1);
    const Stack::Mean mean = stack_.mean_at(height);
    terms[0] = mean.potential;
    terms[1] = mean.slope * radius;

    for (const auto& [z, sigma] : layers_around(height, end)) {
      const Wide strength = 2 * wide_pi * sigma, level = z;
      for_each_node(std::max<Wide>(std::abs(z), taper.start), end, 3, [&](Wide r, Wide weight) {
        const Wide lost = 1 - Wide{taper.weight(static_cast<double>(r))};
        add_legendre_terms(terms, strength * weight * lost, level / r, radius / r, 0);
      });
      // Beyond the taper, in t = end / r, the integrand is a polynomial. The first two degrees are taken less the
      // whole sheet, which the mean potential already holds.
      terms[0] += strength * (std::abs(z) - end);
      terms[1] += strength * radius * (z / end - (z > 0 ? 1 : -1));
      for (const QuadratureNode& t : gauss_rule(expansion.degree()))
        add_legendre_terms(terms, strength * t.weight * end / (t.at * t.at), z * t.at / end, radius * t.at / end, 2);
    }
    for (int l = 0; l <= expansion.degree(); ++l) expansion.add_zonal(l, terms[l]);
  }

 private:
  /// Heights and charges per area, with the sheets at one height merged and the neutral ones left out.
  [[nodiscard]] std::vector<std::pair<Wide, Wide>> layers_around(Wide height, Wide reach) const {
    std::vector<std::pair<Wide, Wide>> sheets, layers;
    stack_.for_each_sheet(height, reach, [&](Wide z, Wide sigma) { sheets.emplace_back(z, sigma); });
    std::sort(sheets.begin(), sheets.end());
    for (const auto& [z, sigma] : sheets) {
      const bool merges =
          !layers.empty() && z - layers.back().first < 1e-18L * reach && (z > 0) == (layers.back().first > 0);
      if (!merges) layers.emplace_back(z, 0);
      layers.back().second += sigma;
    }
    std::erase_if(layers, [](const auto& layer) { return layer.second == 0; });
    return layers;
  }

  Stack stack_;
};

}  // namespace

std::unique_ptr<Remainder> make_sheets(Stack stack) { return std::make_unique<Sheets>(std::move(stack)); }

}  // namespace potmap
