// The real harmonics C_lm of a crystal field, up to the degree 6.
#pragma once

#include <array>

#include "kernels/vec3.h"

namespace potmap {

inline constexpr int highest_rank = 6;
/// By l, and within that by m from -l to l.
using HarmonicSeries = std::array<Wide, std::size_t{highest_rank + 1} * (highest_rank + 1)>;
constexpr int place_in_series(int l, int m) { return l * (l + 1) + m; }

/// sqrt(2 (l - m)! / (l + m)!), or 1 for m = 0.
Wide schmidt_factor(int l, int m);
/// Of a unit vector: that factor times P_l^m, without Condon and Shortley's sign, times cos(m phi); the sine for m < 0.
HarmonicSeries harmonics_of(const Wide3& direction);
/// Adds the series of a charge's bare potential about the origin: q C_lm / r^(l + 1).
void add_charge(HarmonicSeries& series, const Wide3& position, Wide charge);

}  // namespace potmap
