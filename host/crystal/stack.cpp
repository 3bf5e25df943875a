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

Stack::Stack(const CutCrystal& crystal, const Int3& miller) : motif_(crystal.motif), intervals_{{-infinity, infinity}} {
  const Wide3 normal = combine(miller, motif_.reciprocal);
  up_ = unit(normal);
  spacing_ = 1 / norm(normal);
  for (const Site& site : motif_.sites) phases_.push_back(phase_of(miller, site.at));
}

Stack::Stack(const CutCrystal& crystal, const Shape& shape) : Stack(crystal, upward(shape)) { find_intervals(shape); }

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

std::vector<Imbalance> Stack::imbalances(const CutCrystal& crystal, const Shape& shape) const {
  std::vector<Imbalance> found;
  Wide slab_charge = 0;
  for (const Interval& interval : intervals_) {
    if (!std::isinf(interval.low) && !std::isinf(interval.high)) {
      const Wide whole = std::floor(interval.high - interval.low);
      for (std::size_t j = 0; j < phases_.size(); ++j)
        slab_charge += motif_.sites[j].charge *
                       (std::floor(interval.high - phases_[j]) - std::floor(interval.low - phases_[j]) - whole);
    }
    if (interval.compensation || std::isinf(interval.low) == std::isinf(interval.high)) continue;
    const int side = std::isinf(interval.low) ? 1 : -1;
    const Wide end = side > 0 ? interval.high : interval.low;
    const std::vector<SharedPlane> planes = shape.planes();
    const SharedPlane face = *std::find_if(planes.begin(), planes.end(), [&](const SharedPlane& plane) {
      return std::abs((dot(plane->normal, up_) > 0 ? end : -end) - plane->threshold) < 1e-10L;
    });
    found.push_back({2, side * up_, repeat_dipole_from(end, side) / area(), polar_limit / area(),
                     [&crystal, face] { refuse_polar(crystal, *face); }});
  }
  found.push_back(
      {2, up_, slab_charge / area(), polar_limit / area(), [slab_charge, where = shape.planes().front()->where] {
         refuse(where,
                "the slab has a net charge of {:+.6g} e per surface cell, so its potential is infinite. Move a cut so "
                "that "
                "it holds whole formula units.",
                static_cast<double>(slab_charge));
       }});
  return found;
}

// p = -sum of q times depth, over the repeat next to the face at level `end`, with depths in levels.
Wide Stack::repeat_dipole_from(Wide end, int side) const {
  Wide dipole = 0;
  for (std::size_t j = 0; j < phases_.size(); ++j) {
    const Wide depth = side * (end - phases_[j]);
    dipole -= motif_.sites[j].charge * (depth - std::floor(depth));
  }
  return dipole;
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

// Poisson's equation, integrated in from the vacuum on one side (+1 above, -1 below), where potential and field vanish:
//   V = -(4 pi / A) sum of q times distance,   dV/dz = side (4 pi / A) sum of q,
// over the sheets that lie between that vacuum and the point. The first n of each site make up n whole repeats, which
// are neutral and add n times their dipole. Only the few sheets after those are summed one by one.
Stack::Mean Stack::one_sided_mean(Interval interval, Wide level, int side) const {
  std::vector<Wide> farthest, passed;  // for each site: the distance to its outermost sheet, and its sheets passed
  for (const Wide phase : phases_) {
    const Wide at = level - phase, last_below = std::floor(at);
    const Wide lowest = std::ceil(interval.low - phase), highest = std::floor(interval.high - phase);
    const Wide count =
        side > 0 ? highest - std::max(lowest - 1, last_below) : std::min(highest, last_below) - lowest + 1;
    farthest.push_back(side > 0 ? highest - at : at - lowest);
    passed.push_back(std::max(0.L, count));
  }
  const Wide repeats = *std::min_element(passed.begin(), passed.end());

  Wide dipole = repeat_dipole_from(side > 0 ? interval.high : interval.low, side);
  Wide moment = 0, charge = 0, magnitudes = 0;
  const auto pass = [&](Wide q, Wide distance) {
    moment += q * distance;
    charge += q;
  };
  for (std::size_t j = 0; j < phases_.size(); ++j) {
    magnitudes += std::abs(motif_.sites[j].charge);
    for (Wide sheet = repeats; sheet < passed[j]; ++sheet) pass(motif_.sites[j].charge, farthest[j] - sheet);
    if (interval.compensation && passed[j] > 0) {
      pass(interval.compensation->extra[j], farthest[j] - repeats);
      dipole += interval.compensation->extra[j];  // it lies one level farther behind with each repeat
    }
  }
  // In a half-infinite crystal, a dipole that is only the rounding of the coordinates must not add up with depth.
  const bool is_rounding = std::isinf(interval.high - interval.low) && std::abs(dipole) <= 2e-16L * magnitudes;
  if (!is_rounding) moment += repeats * dipole;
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
