#include "host/crystal/compensation.h"

#include <algorithm>
#include <limits>
#include <map>

#include "host/crystal/stack.h"
#include "host/crystal/terminations.h"

namespace potmap {

std::vector<std::size_t> outermost_layer(const CutCrystal& crystal, const Plane& face) {
  const Motif& motif = crystal.motif;
  Wide top = std::numeric_limits<Wide>::lowest();
  for (std::size_t site = 0; site < motif.sites.size(); ++site)
    if (motif.sites[site].charge != 0) top = std::max(top, face.last_level(motif, site));
  const Wide lowest = top - crystal.layer_thickness() * norm(face.normal);
  std::vector<std::size_t> layer;
  for (std::size_t site = 0; site < motif.sites.size(); ++site)
    if (motif.sites[site].charge != 0 && face.last_level(motif, site) >= lowest) layer.push_back(site);
  return layer;
}

Compensation with_charge_on(const CutCrystal& crystal, const SharedPlane& face, Wide charge) {
  const std::vector<Site>& sites = crystal.motif.sites;
  const std::vector<std::size_t> layer = outermost_layer(crystal, *face);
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

double coverage_of(const CutCrystal& crystal, const Plane& face) {
  Wide net = 0, magnitudes = 0;
  for (const std::size_t site : outermost_layer(crystal, face)) {
    net += crystal.motif.sites[site].charge;
    magnitudes += std::abs(crystal.motif.sites[site].charge);
  }
  return static_cast<double>(
      std::abs(repeat_dipole(crystal.motif, face) / (std::abs(net) > polar_limit ? net : magnitudes / 2)));
}

std::string composition_of(const CutCrystal& crystal, const std::vector<std::size_t>& sites) {
  std::map<std::pair<bool, std::string>, int> counts;
  for (const std::size_t site : sites)
    ++counts[{crystal.motif.sites[site].charge < 0, crystal.element(crystal.motif.sites[site])}];
  std::string text;
  for (const auto& [kind, count] : counts) text += count == 1 ? kind.second : kind.second + std::to_string(count);
  return text;
}

void compensate(const CutCrystal& crystal, const SharedPlane& face, Shape& shape, Notices& notices) {
  const Wide dipole = repeat_dipole(crystal.motif, *face);
  const auto same_face = [&](const Compensation& other) {
    return other.face->miller == face->miller && other.face->last_layer == face->last_layer;
  };
  if (std::abs(dipole) <= polar_limit || std::any_of(shape.compensations.begin(), shape.compensations.end(), same_face))
    return;
  shape.compensations.push_back(with_charge_on(crystal, face, -dipole));
  shape.compensations.back().is_noise = is_noise(crystal, *face, dipole);
  notices.push_back(
      note("the polar cut {} is compensated: its outermost layer, {}, gets {:+.6g} e per surface cell, shared in "
           "proportion to |q|. That amounts to a coverage of {:.4g} of the layer.",
           show_miller(face->given_miller), composition_of(crystal, outermost_layer(crystal, *face)),
           static_cast<double>(-dipole), coverage_of(crystal, *face)));
}

// No ion is moved, so points on ions stay on them.
std::vector<Compensation> compensations_for_noise(const CutCrystal& crystal, Notices& notices) {
  std::vector<Compensation> found;
  if (!crystal.is_flat()) return found;
  const Stack stack(crystal, crystal.base);
  for (const Stack::Interval& interval : stack.intervals()) {
    const SharedPlane face = interval.top ? interval.top : interval.bottom;
    const Wide dipole = stack.charge_of(interval);
    if (interval.is_finite() || std::abs(dipole) <= polar_limit || !is_noise(crystal, *face, dipole)) continue;
    found.push_back(with_charge_on(crystal, face, -dipole));
    found.back().is_noise = true;
    notices.push_back(
        note("the cut {} is non-polar but for noise in the coordinates. To make up for that, its top layer gets a "
             "charge of {:+.2e} e per surface cell; no ion is moved. 'symmetrize'{} removes the noise instead.",
             show_miller(face->given_miller), static_cast<double>(-dipole), either(" (--symmetrize)")));
  }
  return found;
}

}  // namespace potmap
