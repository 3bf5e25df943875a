#include "host/crystal/stack.h"

#include <algorithm>

#include "host/base/quadrature.h"
#include "host/crystal/terminations.h"

namespace potmap {
namespace {

/// The first plane's indices, turned round if need be so that the vacuum is above.
Int3 upward(const Shape& shape) {
  const Int3 miller = shape.planes().front()->miller;
  return shape.far_along(miller).empty ? miller : -miller;
}

}  // namespace

Stack::Stack(const Solid& solid, const Int3& miller) : motif_(solid.motif), intervals_{{-infinity, infinity}} {
  const Wide3 normal = combine(miller, motif_.reciprocal);
  up_ = unit(normal);
  spacing_ = 1 / norm(normal);
  for (const Site& site : motif_.sites) phases_.push_back(dot(widen(miller), site.at));
}

Stack::Stack(const Solid& solid, const Shape& shape) : Stack(solid, upward(shape)) {
  find_intervals(shape);
  check_convergence(solid, shape);
}

void Stack::find_intervals(const Shape& shape) {
  std::vector<Wide> ends{-infinity, infinity};
  for (const SharedPlane& plane : shape.planes())
    ends.push_back(dot(plane->normal, up_) > 0 ? plane->threshold : -plane->threshold);
  std::sort(ends.begin(), ends.end());
  ends.erase(std::unique(ends.begin(), ends.end(), [](Wide a, Wide b) { return b - a < 1e-11L; }), ends.end());
  intervals_.clear();
  for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
    const Wide inside = i == 0 ? ends[1] - 1 : i + 2 == ends.size() ? ends[i] + 1 : (ends[i] + ends[i + 1]) / 2;
    if (!shape.contains(inside * spacing_ * up_)) continue;
    if (intervals_.empty() || intervals_.back().high != ends[i]) intervals_.push_back({ends[i], ends[i]});
    intervals_.back().high = ends[i + 1];
  }
  for (const Compensation& compensation : shape.compensations)
    (dot(compensation.face->normal, up_) > 0 ? intervals_.front() : intervals_.back()).compensation = &compensation;
}

void Stack::check_convergence(const Solid& solid, const Shape& shape) const {
  Wide finite_charge = 0;
  for (const Interval& interval : intervals_) {
    if (interval.compensation) continue;
    if (std::isinf(interval.low) != std::isinf(interval.high)) {
      const Wide end = std::isinf(interval.low) ? interval.high : interval.low;
      for (const SharedPlane& plane : shape.planes()) {
        const bool here = std::abs((dot(plane->normal, up_) > 0 ? end : -end) - plane->threshold) < 1e-10L;
        if (here && std::abs(repeat_dipole(motif_, *plane)) > polar_limit) refuse_polar(solid, *plane);
      }
    } else if (!std::isinf(interval.low)) {
      const Wide whole = std::floor(interval.high - interval.low);
      for (std::size_t j = 0; j < phases_.size(); ++j)
        finite_charge += motif_.sites[j].charge *
                         (std::floor(interval.high - phases_[j]) - std::floor(interval.low - phases_[j]) - whole);
    }
  }
  if (std::abs(finite_charge) > polar_limit)
    refuse(shape.planes().front()->where,
           "the slab has a net charge of {:+.6g} e per surface cell, so its potential is infinite. Move a cut so that "
           "it holds whole formula units.",
           static_cast<double>(finite_charge));
}

// A lattice of sheets with its mean charge taken out gives 2 pi sigma h B2(x), where x is the fraction of the way from
// one sheet to the next, and B2(x) = x^2 - x + 1/6 has zero average.
Stack::Mean Stack::periodic_mean(Wide level) const {
  Mean mean;
  for (std::size_t j = 0; j < phases_.size(); ++j) {
    const Wide x = level - phases_[j] - std::floor(level - phases_[j]);
    const Wide strength = 2 * wide_pi * motif_.sites[j].charge / area();
    mean.potential += strength * spacing_ * (x * x - x + 1.L / 6);
    mean.slope += strength * (2 * x - 1);
  }
  return mean;
}

// Integrating Poisson's equation in from the vacuum on one side (+1 above, -1 below): each sheet passed adds
// -4 pi sigma times the distance to it. Whole repeats are neutral, and add only their dipole.
Stack::Mean Stack::one_sided_mean(Interval interval, Wide level, int side) const {
  std::vector<Wide> outermost, passed;  // for each site: the distance to its first sheet, and its number of sheets
  for (const Wide phase : phases_) {
    const Wide at = level - phase, last_below = std::floor(at);
    const Wide lowest = std::ceil(interval.low - phase), highest = std::floor(interval.high - phase);
    outermost.push_back(side > 0 ? highest - at : at - lowest);
    passed.push_back(std::max(
        0.L, side > 0 ? highest - std::max(lowest - 1, last_below) : std::min(highest, last_below) - lowest + 1));
  }
  const Wide repeats = *std::min_element(passed.begin(), passed.end());
  const Wide end = side > 0 ? interval.high : interval.low;
  Wide dipole = 0, size = 0, moment = 0, charge = 0;
  for (std::size_t j = 0; j < phases_.size(); ++j) {
    const Wide q = motif_.sites[j].charge, depth = side * (end - phases_[j]);
    dipole -= q * (depth - std::floor(depth));
    size += std::abs(q);
    if (const Wide extra = interval.compensation ? interval.compensation->extra[j] : 0; passed[j] > 0) {
      dipole += extra;  // it is passed once, but lies one level farther behind with each repeat
      moment += extra * (outermost[j] - repeats);
      charge += extra;
    }
    for (Wide sheet = repeats; sheet < passed[j]; ++sheet) {
      moment += q * (outermost[j] - sheet);
      charge += q;
    }
  }
  // In a half-infinite crystal, a dipole that is only the rounding of the coordinates must not add up with depth.
  if (!std::isinf(interval.high - interval.low) || std::abs(dipole) > 2e-16L * size) moment += repeats * dipole;
  return {-4 * wide_pi * moment * spacing_ / area(), 4 * wide_pi * side * charge / area()};
}

Stack::Mean Stack::mean_at(Wide height) const {
  const Wide level = height / spacing_;
  Mean mean;
  for (const Interval& interval : intervals_) {
    if (std::isinf(interval.low) && std::isinf(interval.high)) return periodic_mean(level);
    const Mean part = one_sided_mean(interval, level, std::isinf(interval.high) ? -1 : 1);
    mean.potential += part.potential;
    mean.slope += part.slope;
  }
  return mean;
}

Wide Stack::level_far_below() const {
  const Interval& bottom = intervals_.front();
  if (!std::isinf(bottom.low)) return mean_at((bottom.low - 1) * spacing_).potential;
  if (std::isinf(bottom.high)) return 0;
  return mean_at((bottom.high - 1) * spacing_).potential - periodic_mean(bottom.high - 1).potential;
}

}  // namespace potmap
