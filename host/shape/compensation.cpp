// Finds a face's outermost layer, and the charge that it needs.
#include "host/shape/compensation.h"

#include <algorithm>

#include "host/cell/formula.h"
#include "host/shape/stack.h"
#include "host/shape/terminations.h"

namespace potmap {

OutermostLayers::OutermostLayers(const CutCrystal& crystal, const Plane& face, Wide layer_gap)
    : overhang_(face.overhang) {
  const Motif& motif = crystal.motif;
  for (std::size_t site = 0; site < motif.sites.size(); ++site)
    if (motif.sites[site].charge != 0) {
      const Wide level = face.last_level(motif, site), anchor = face.anchor_phase(motif, site) + face.last_layer[site];
      from_top_.push_back({level - std::floor(level), anchor - level, site});
    }
  std::ranges::sort(from_top_, std::greater(), &ChargedSite::phase);
  Wide widest = from_top_.back().phase + 1 - from_top_.front().phase;
  for (std::size_t n = 1; n < from_top_.size(); ++n)
    widest = std::max(widest, from_top_[n - 1].phase - from_top_[n].phase);
  narrowest_gap_ = narrowest_gap(crystal, layer_gap, widest / norm(face.normal)) * norm(face.normal);
}

std::vector<std::size_t> OutermostLayers::under(Wide limit) const {
  const Wide highest = limit + overhang_;
  Wide whole = std::floor(highest), last = 0;
  auto next = std::ranges::lower_bound(from_top_, highest - whole, std::greater(), &ChargedSite::phase);
  std::vector<std::size_t> layer;
  for (;; ++next) {
    if (next == from_top_.end()) {
      next = from_top_.begin();
      whole -= 1;
    }
    const Wide level = whole + next->phase, anchor = level + next->to_anchor;
    if (!layer.empty() && last - level > narrowest_gap_) break;
    if (anchor > limit || anchor <= limit - 1) continue;  // it is cut away, or lies under a copy of itself
    layer.push_back(next->site);
    last = level;
  }
  std::ranges::sort(layer);
  return layer;
}

std::vector<std::size_t> outermost_layer(const CutCrystal& crystal, const Plane& face, Wide layer_gap) {
  return OutermostLayers(crystal, face, layer_gap).under(face.threshold);
}

bool has_thick_layer(const CutCrystal& crystal, const Compensation& compensation) {
  return !compensation.is_noise && outermost_layer(crystal, *compensation.face, crystal.layer_gap) !=
                                       outermost_layer(crystal, *compensation.face, crystal.rounded_layer());
}

Compensation with_charge_on(const CutCrystal& crystal, const SharedPlane& face, Wide charge, Wide layer_gap) {
  const std::vector<Site>& sites = crystal.motif.sites;
  const std::vector<std::size_t> layer = outermost_layer(crystal, *face, layer_gap);
  Wide magnitudes = 0;
  for (const std::size_t site : layer) magnitudes += std::abs(sites[site].charge);
  Compensation compensation{face, std::vector<double>(sites.size())};
  for (const std::size_t site : layer) {
    const double own = sites[site].charge;
    // As the sum will have it: what is left after rounding the ion's whole charge.
    compensation.extra[site] = static_cast<double>(own + charge * std::abs(own) / magnitudes) - own;
  }
  return compensation;
}

double coverage_of(const Motif& motif, const std::vector<std::size_t>& layer, Wide charge) {
  Wide net = 0, magnitudes = 0;
  for (const std::size_t site : layer) {
    net += motif.sites[site].charge;
    magnitudes += std::abs(motif.sites[site].charge);
  }
  return static_cast<double>(std::abs(charge / (std::abs(net) > polar_limit ? net : magnitudes / 2)));
}

std::string composition_of(const CutCrystal& crystal, const std::vector<std::size_t>& sites) {
  Composition composition;
  for (const std::size_t site : sites)
    composition.add(crystal.element(crystal.motif.sites[site]), crystal.motif.sites[site].charge);
  return composition.text();
}

void compensate(const CutCrystal& crystal, const SharedPlane& face, Shape& shape, Notices& notices) {
  const Wide dipole = repeat_dipole(crystal.motif, *face);
  const auto same_face = [&](const Compensation& other) {
    return other.face->miller == face->miller && other.face->last_layer == face->last_layer;
  };
  if (std::abs(dipole) <= polar_limit || std::any_of(shape.compensations.begin(), shape.compensations.end(), same_face))
    return;
  const bool only_noise = is_noise(crystal, *face, dipole);
  const Wide layer_gap = only_noise ? crystal.rounded_layer() : crystal.layer_gap;
  shape.compensations.push_back(with_charge_on(crystal, face, -dipole, layer_gap));
  shape.compensations.back().is_noise = only_noise;
  const double coverage = coverage_of(crystal.motif, outermost_layer(crystal, *face, crystal.layer_gap), dipole);
  notices.push_back(
      note("the polar cut {} is compensated: its outermost layer, {}, gets {:+.6g} e per surface cell, shared in "
           "proportion to |q|. That amounts to a coverage of {:.4g} of the layer.",
           show_miller(face->given_miller), composition_of(crystal, outermost_layer(crystal, *face, layer_gap)),
           static_cast<double>(-dipole), coverage));
  if (coverage > 1 + 1e-6)
    notices.push_back(warning(face->where,
                              "a coverage of {:.4g} is more charge than the outermost layer of {} holds, which no real "
                              "surface does. {} lists the other terminations.",
                              coverage, show_miller(face->given_miller),
                              either("'potmap surfaces'", "'terminations'")));
}

// No ion is moved, so points on ions stay on them.
std::vector<Compensation> compensations_for_noise(const CutCrystal& crystal, Notices& notices) {
  std::vector<Compensation> found;
  if (crystal.form() != Form::surface) return found;
  const Stack stack(crystal, crystal.base);
  for (const Stack::Interval& interval : stack.intervals()) {
    const SharedPlane& face = interval.face();
    const Wide dipole = stack.charge_of(interval);
    if (interval.is_finite() || std::abs(dipole) <= polar_limit || !is_noise(crystal, *face, dipole)) continue;
    found.push_back(with_charge_on(crystal, face, -dipole, crystal.rounded_layer()));
    found.back().is_noise = true;
    notices.push_back(
        note("the cut {} is non-polar but for noise in the coordinates. To make up for that, its top layer gets a "
             "charge of {:+.2e} e per surface cell; no ion is moved. 'symmetrize'{} removes the noise instead.",
             show_miller(face->given_miller), static_cast<double>(-dipole), either(" (--symmetrize)")));
  }
  return found;
}

}  // namespace potmap
