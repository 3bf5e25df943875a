#include "tests/support/ewald.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

namespace reference {
namespace {

constexpr Real pi = std::numbers::pi_v<Real>;
constexpr Real reach = 6.3L;  // erfc(reach) = 5e-19
constexpr Real on_ion = 1e-9L;
constexpr std::array<std::pair<int, int>, 6> tensor{{{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}}};

Real inner(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
Real length(const Point& a) { return std::sqrt(inner(a, a)); }
Point plus(const Point& a, Real factor, const Point& b) {
  return {a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]};
}
Point outer(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

std::array<Point, 3> inverse(const std::array<Point, 3>& rows, Real scale) {
  const Real factor = scale / inner(rows[0], outer(rows[1], rows[2]));
  return {plus({}, factor, outer(rows[1], rows[2])), plus({}, factor, outer(rows[2], rows[0])),
          plus({}, factor, outer(rows[0], rows[1]))};
}

/// The combinations of the first `count` rows that are no longer than `radius`.
std::vector<Point> vectors_within(const std::array<Point, 3>& rows, int count, Real radius) {
  std::vector<Point> found{{}};
  for (int axis = 0; axis < count; ++axis) {
    const int most = static_cast<int>(radius * length(inverse(rows, 1)[axis]));
    std::vector<Point> more;
    for (const Point& start : found)
      for (int n = -most; n <= most; ++n) more.push_back(plus(start, n, rows[axis]));
    found = std::move(more);
  }
  std::erase_if(found, [&](const Point& v) { return length(v) > radius; });
  return found;
}

Point wrapped(Point offset, const std::array<Point, 3>& rows, int count) {
  const std::array<Point, 3> back = inverse(rows, 1);
  for (int axis = 0; axis < count; ++axis) offset = plus(offset, -std::round(inner(back[axis], offset)), rows[axis]);
  return offset;
}

/// Adds q erfc(alpha r) / r and its derivatives; on the ion, their limit less that of q / r.
void add_screened(Values& values, const Point& d, Real q, Real alpha) {
  const Real r2 = inner(d, d), peak = 2 * alpha / std::sqrt(pi);
  if (alpha * alpha * r2 > reach * reach) return;
  const Real r = std::sqrt(r2);
  if (r < on_ion) {
    values.potential -= q * peak;
    for (int axis = 0; axis < 3; ++axis) values.gradient[axis] += q * peak * 2 * alpha * alpha / 3;
    return;
  }
  const Real bell = peak * std::exp(-alpha * alpha * r2);
  const Real b0 = std::erfc(alpha * r) / r, b1 = (b0 + bell) / r2, b2 = (3 * b1 + 2 * alpha * alpha * bell) / r2;
  values.potential += q * b0;
  values.field = plus(values.field, q * b1, d);
  for (int c = 0; c < 6; ++c)
    values.gradient[c] += q * (b2 * d[tensor[c].first] * d[tensor[c].second] - (c < 3 ? b1 : 0));
}

}  // namespace

Bulk::Bulk(const std::array<Point, 3>& lattice, std::vector<Ion> ions)
    : lattice_(lattice), reciprocal_(inverse(lattice, 2 * pi)), ions_(std::move(ions)) {
  const Real volume = std::abs(inner(lattice[0], outer(lattice[1], lattice[2])));
  alpha_ = 2.2L / std::cbrt(volume);
  shifts_ =
      vectors_within(lattice, 3, reach / alpha_ + (length(lattice[0]) + length(lattice[1]) + length(lattice[2])) / 2);
  for (const Point& k : vectors_within(reciprocal_, 3, 2 * alpha_ * reach)) {
    if (k <= Point{}) continue;  // each wave stands for its opposite too
    const Real strength = 8 * pi / volume * std::exp(-inner(k, k) / (4 * alpha_ * alpha_)) / inner(k, k);
    Wave& wave = waves_.emplace_back(Wave{k, 0, 0});
    for (const Ion& ion : ions_) {
      wave.cosine += strength * ion.charge * std::cos(inner(k, ion.at));
      wave.sine += strength * ion.charge * std::sin(inner(k, ion.at));
    }
  }
}

Values Bulk::operator()(const Point& point) const {
  Values values;
  for (const Ion& ion : ions_) {
    const Point offset = wrapped(plus(point, -1, ion.at), lattice_, 3);
    for (const Point& shift : shifts_) add_screened(values, plus(offset, 1, shift), ion.charge, alpha_);
    values.potential -=
        pi * ion.charge / (alpha_ * alpha_ * std::abs(inner(lattice_[0], outer(lattice_[1], lattice_[2]))));
  }
  const Point home = wrapped(point, lattice_, 3);
  for (const Wave& wave : waves_) {
    const Real cosine = std::cos(inner(wave.k, home)), sine = std::sin(inner(wave.k, home));
    const Real even = wave.cosine * cosine + wave.sine * sine;
    values.potential += even;
    values.field = plus(values.field, wave.cosine * sine - wave.sine * cosine, wave.k);
    for (int c = 0; c < 6; ++c) values.gradient[c] -= even * wave.k[tensor[c].first] * wave.k[tensor[c].second];
  }
  return values;
}

Values clouds(const std::array<Point, 3>& lattice, const std::vector<Ion>& ions, const std::vector<Real>& widths,
              const Point& point) {
  const Real volume = std::abs(inner(lattice[0], outer(lattice[1], lattice[2])));
  Values values;
  for (const Point& k :
       vectors_within(inverse(lattice, 2 * pi), 3, 9 / *std::min_element(widths.begin(), widths.end())))
    for (std::size_t n = 0; n < ions.size() && k > Point{}; ++n) {
      const Real k2 = inner(k, k), phase = inner(k, plus(point, -1, ions[n].at));
      const Real size = 8 * pi / (volume * k2) * ions[n].charge * std::exp(-k2 * widths[n] * widths[n] / 2),
                 even = size * std::cos(phase);
      values.potential += even;
      values.field = plus(values.field, size * std::sin(phase), k);
      for (int c = 0; c < 6; ++c) values.gradient[c] -= even * k[tensor[c].first] * k[tensor[c].second];
    }
  return values;
}

Real slab(const Point& a, const Point& b, const std::vector<Ion>& ions, const Point& point) {
  const Real area = length(outer(a, b)), alpha = 1.6L / std::sqrt(area);
  const std::array<Point, 3> cell{a, b, plus({}, 1 / area, outer(a, b))};
  const std::vector<Point> shifts = vectors_within(cell, 2, reach / alpha + (length(a) + length(b)) / 2);
  const std::vector<Point> waves = vectors_within(inverse(cell, 2 * pi), 2, 2 * alpha * reach);
  Values values;
  for (const Ion& ion : ions) {
    const Point offset = wrapped(plus(point, -1, ion.at), cell, 2);
    const Real height = inner(offset, cell[2]), z = std::abs(height);
    for (const Point& shift : shifts) add_screened(values, plus(offset, 1, shift), ion.charge, alpha);
    Real sum = 2 * height - 2 * (z * std::erf(alpha * z) + std::exp(-alpha * alpha * z * z) / (alpha * std::sqrt(pi)));
    for (const Point& wave : waves)
      if (const Real k = length(wave); wave > Point{} && k * z < 45)
        sum += 2 * std::cos(inner(wave, offset)) / k *
               (std::exp(k * z) * std::erfc(k / (2 * alpha) + alpha * z) +
                std::exp(-k * z) * std::erfc(k / (2 * alpha) - alpha * z));
    values.potential += pi / area * ion.charge * sum;
  }
  return values.potential;
}

Real above_half_crystal(const Point& a, const Point& b, const Point& down, const std::vector<Ion>& ions,
                        const Point& point) {
  const Real area = length(outer(a, b));
  const Point up = plus({}, (inner(outer(a, b), down) < 0 ? 1 : -1) / area, outer(a, b));
  Real nearest = 1e9L, sum = 0;
  for (const Ion& ion : ions) nearest = std::min(nearest, inner(plus(point, -1, ion.at), up));
  for (const Point& wave : vectors_within(inverse({a, b, up}, 2 * pi), 2, 44 / nearest)) {
    if (wave <= Point{}) continue;
    const auto term = [&](const Point& offset) {
      return std::polar(std::exp(-length(wave) * inner(offset, up)), inner(wave, offset));
    };
    std::complex<Real> layers;
    for (const Ion& ion : ions) layers += ion.charge * term(plus(point, -1, ion.at));
    sum += 4 * pi / (area * length(wave)) * (layers / (1.L - term(plus({}, -1, down)))).real();
  }
  return sum;
}

Real rows(const Point& period, const std::vector<Ion>& ions, const Point& point) {
  const Real step = length(period);
  Real sum = 0;
  for (const Ion& ion : ions) {
    const Point offset = plus(point, -1, ion.at);
    const Real turns = inner(offset, period) / (step * step), distance = length(plus(offset, -turns, period)) / step;
    Real row = -2 * std::log(distance);
    for (int n = 1; 2 * pi * n * distance < 42; ++n)
      row += 4 * std::cyl_bessel_kl(0, 2 * pi * n * distance) * std::cos(2 * pi * n * turns);
    sum += ion.charge * row / step;
  }
  return sum;
}

Real rock_salt_block(const std::array<std::array<Real, 2>, 3>& limits, const Point& point) {
  // The trapezoid rule in s = ln t converges exponentially. Below the smallest t, an open row sums to its limit.
  constexpr Real step = 0.06L, smallest = 2e-2L;
  const auto row = [&](int axis, Real t, Real& own) {
    const auto [low, high] = limits[axis];
    const Real x = point[axis];
    const auto term = [&](Real n) { return (std::fmod(n, 2) == 0 ? 1 : -1) * std::exp(-t * t * (x - n) * (x - n)); };
    own = std::abs(x - std::round(x)) < on_ion && x > low - 0.5L && x < high + 0.5L ? term(std::round(x)) : 0;
    Real sum = 0;
    if (t > smallest || high - low < 1e4L) {
      for (Real n = std::max(low, std::floor(x - 7 / t)); n <= std::min(high, std::ceil(x + 7 / t)); ++n)
        sum += term(n);
      return sum;
    }
    // Euler's transformation sums a slowly varying alternating row from its finite end.
    if (std::isinf(low) && std::isinf(high)) return sum;
    std::array<Real, 24> partial{};
    for (int n = 0; n < 24; ++n) partial[n] = sum += term(std::isinf(low) ? high - n : low + n);
    for (int left = 23; left > 0; --left)
      for (int n = 0; n < left; ++n) partial[n] = (partial[n] + partial[n + 1]) / 2;
    return partial[0];
  };
  Real total = 0;
  for (int n = -700; n < 200; ++n) {
    const Real t = std::exp(n * step);
    Point own{};
    const Real all = row(0, t, own[0]) * row(1, t, own[1]) * row(2, t, own[2]);
    total += step * t * (all - own[0] * own[1] * own[2]);
  }
  return 2 / std::sqrt(pi) * total;
}

}  // namespace reference
