// By the recurrence in l, with the factor sin^m(theta) in the power of x + iy.
#include "host/spectroscopy/solid_harmonics.h"

#include <complex>
#include <utility>

namespace potmap {

Wide schmidt_factor(int l, int m) {
  Wide square = m == 0 ? 1 : 2;
  for (int n = l - std::abs(m) + 1; n <= l + std::abs(m); ++n) square /= n;
  return std::sqrt(square);
}

HarmonicSeries harmonics_of(const Wide3& direction) {
  HarmonicSeries values{};
  std::complex<Wide> power = 1;
  Wide diagonal = 1;
  for (int m = 0; m <= highest_rank; ++m) {
    Wide current = diagonal, previous = 0;
    for (int l = m; l <= highest_rank; ++l) {
      values[place_in_series(l, -m)] = schmidt_factor(l, m) * current * power.imag();
      values[place_in_series(l, m)] = schmidt_factor(l, m) * current * power.real();
      previous = std::exchange(current, ((2 * l + 1) * direction.z * current - (l + m) * previous) / (l + 1 - m));
    }
    power *= std::complex(direction.x, direction.y);
    diagonal *= 2 * m + 1;
  }
  return values;
}

void add_charge(HarmonicSeries& series, const Wide3& position, Wide charge) {
  const HarmonicSeries values = harmonics_of(unit(position));
  for (int l = 0; l <= highest_rank; ++l) {
    charge /= norm(position);
    for (int m = -l; m <= l; ++m) series[place_in_series(l, m)] += charge * values[place_in_series(l, m)];
  }
}

}  // namespace potmap
