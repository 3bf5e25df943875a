#include "host/run/sites.h"

#include <algorithm>
#include <map>
#include <set>

#include "host/base/eigen.h"
#include "host/base/limits.h"
#include "host/crystal/lattice.h"
#include "host/crystal/symmetry.h"
#include "host/map/sums.h"
#include "host/run/features.h"
#include "host/run/surface_energy.h"

namespace potmap {
namespace {
using Selection = SitesResult::Selection;

SiteValues site_at(const PlacedIon& ion, Wide distance) {
  SiteValues site;
  site.ion = ion;
  site.label = ion.element;
  site.distance = distance < 1e-12L ? 0 : static_cast<double>(distance);
  return site;
}

/// Every ion of one primitive surface cell, down to a depth. A slab is listed whole.
std::vector<SiteValues> layer_sites(const Solid& solid, const Surface& surface, std::optional<double> reach) {
  const Stack stack(solid, solid.base);
  const Wide thickness = surface.top - stack.intervals().front().low * stack.spacing();
  const Wide depth = reach                           ? *reach
                     : thickness < 1000 * solid.bond ? thickness
                                                     : std::max<Wide>(3 * stack.spacing(), 4 * solid.bond);
  const Int3 miller = solid.base.planes().front()->miller;
  const WideBasis cell = completed(solid.periods()), to_cell = dual(cell);
  const Wide3 step = combine(plane_basis(miller, solid.motif.lattice)[2], solid.motif.lattice);
  const Wide3 down = dot(step, surface.up) > 0 ? -step : step;
  check_ion_count(static_cast<double>(depth / stack.spacing() * solid.motif.sites.size()) / 2, "--within");
  std::vector<SiteValues> sites;
  for (const Site& site : solid.motif.sites) {
    const Wide3 start = solid.motif.position(site, {});
    const Wide first = std::ceil((dot(start, surface.up) - surface.top - solid.slack()) / stack.spacing());
    for (Wide3 at = start + first * down; surface.top - dot(at, surface.up) <= depth + solid.slack(); at += down) {
      at -= std::floor(dot(to_cell[0], at) + 1e-9L) * cell[0] + std::floor(dot(to_cell[1], at) + 1e-9L) * cell[1];
      if (solid.base.contains(at))
        sites.push_back(site_at(
            {at, solid.spec.cell.ions[site.ion].charge + (solid.base.charge_of(solid.motif, site, at) - site.charge),
             solid.element(site)},
            surface.top - dot(at, surface.up)));
    }
  }
  return sites;
}

/// The ions near the features. Along an edge, one period of them.
std::vector<SiteValues> nearby_sites(const Solid& solid, double reach) {
  const bool along_edge = solid.base.periodicity() == 1 && !solid.has_changes();
  const Wide3 period = along_edge ? solid.periods()[0] : Wide3{};
  check_ion_count(static_cast<double>(std::pow(reach, 3) * solid.motif.sites.size() / solid.motif.volume()),
                  "--within");
  std::map<Wide3, SiteValues> found;
  for (const Wide3& feature : features_of(solid))
    for (const PlacedIon& ion : solid.ions_near(feature, reach + norm(period))) {
      const Wide along = along_edge ? dot(ion.position - feature, period) / dot(period, period) : 0;
      const Wide distance = norm(ion.position - feature - along * period);
      if (along < -1e-9L || along > 1 - 1e-9L || distance > reach + solid.slack()) continue;
      SiteValues& site = found.try_emplace(ion.position, site_at(ion, distance)).first->second;
      site.distance = std::min(site.distance, static_cast<double>(distance));
    }
  std::vector<SiteValues> sites;
  sites.reserve(found.size());
  for (const auto& entry : found) sites.push_back(entry.second);
  return sites;
}

SitesResult select_sites(const Solid& solid, std::optional<double> reach) {
  const SolidSpec& spec = solid.spec;
  SitesResult result;
  if (spec.cuts.empty() && spec.carve.empty() && spec.defects.empty()) {
    for (const Ion& ion : spec.cell.ions) {
      result.sites.push_back(site_at({combine(ion.at, solid.lattice), ion.charge, ion.element}, 0));
      result.sites.back().label = ion.label;
    }
    return result;
  }
  const std::optional<Surface> surface = surface_of(solid);
  if (solid.base.empty) {
    result.selection = Selection::cluster;
    for (const PlacedIon& ion : solid.added) result.sites.push_back(site_at(ion, 0));
  } else if (surface && !solid.has_changes()) {
    result.selection = Selection::layers;
    result.sites = layer_sites(solid, *surface, reach);
  } else {
    result.selection = Selection::nearby;
    result.sites = nearby_sites(solid, reach.value_or(2.5 * solid.bond));
  }
  const auto rank = [&](const SiteValues& site) {
    return std::pair(std::round(site.distance / solid.slack() / 1e3), -site.ion.charge);
  };
  std::stable_sort(result.sites.begin(), result.sites.end(),
                   [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  return result;
}

void set_gradient(SiteValues& site, const PointValues& values, std::int64_t n, double negligible) {
  for (int c = 0; c < 6; ++c) site.gradient[c] = values.component(n, 4 + c);
  site.principal = eigensystem(values.gradient(n)).values;
  if (std::abs(site.principal.z) > negligible)
    site.asymmetry = std::clamp((site.principal.x - site.principal.y) / site.principal.z, 0.0, 1.0);
}

/// Without a space group, sites count as equivalent if they have the same element, distance and potential.
void group_by_values(std::vector<SiteValues>& sites, double resolution) {
  std::map<std::tuple<std::string, double, double>, int> first;
  for (int n = 0; n < std::ssize(sites); ++n)
    sites[n].group = first
                         .try_emplace({sites[n].label, std::round(sites[n].distance * 1e6 + 0.123),
                                       std::round(sites[n].potential / resolution + 0.123)},
                                      n)
                         .first->second;
}

SitesResult::Bulk bulk_summary(const Solid& solid, SitesResult& result) {
  const Symmetry symmetry = symmetry_of(solid.motif, solid.spec.cell, exact_precision);
  std::set<double> charges;
  for (std::size_t n = 0; n < result.sites.size(); ++n) {
    result.sites[n].group = symmetry.first_equivalent[n];
    charges.insert(result.sites[n].ion.charge);
  }
  const Formula formula = formula_of(solid.spec.cell);
  const double madelung = -result.energy / formula.units * solid.bond / solid.coulomb();
  return {symmetry.space_group, space_group_within(solid.spec.cell, usual_precision).space_group, formula, madelung,
          charges.size() == 2 ? std::optional(-madelung / (*charges.begin() * *charges.rbegin())) : std::nullopt};
}

}  // namespace

SitesResult site_values(Engine& engine, const SharedBuilder& builder, Order order, std::optional<double> reach,
                        Notices& notices) {
  const Solid& solid = builder->solid();
  SitesResult result = select_sites(solid, reach);
  std::vector<Wide3> points(result.sites.size());
  std::transform(result.sites.begin(), result.sites.end(), points.begin(),
                 [](const SiteValues& site) { return site.ion.position; });
  warn_near_border(*builder, points, "some sites lie", notices);
  const PointValues values = sum_at(engine, builder, points, order);
  const double resolution = builder->tolerance() * solid.coulomb() * solid.largest_charge / solid.bond;
  Wide energy = 0;
  for (std::int64_t n = 0; n < values.points; ++n) {
    SiteValues& site = result.sites[n];
    site.potential = values.potential(n);
    energy += site.ion.charge * site.potential / 2;
    if (order != Order::potential) site.field = values.field(n);
    if (order == Order::gradient) set_gradient(site, values, n, 300 * resolution / (solid.bond * solid.bond));
  }
  result.energy = static_cast<double>(energy);
  if (result.selection == Selection::layers) result.surface_energy = surface_energy(engine, builder);
  if (result.selection == Selection::cell && solid.base.periodicity() == 3)
    result.bulk = bulk_summary(solid, result);
  else
    group_by_values(result.sites, std::min(100 * resolution, 1e-8));
  return result;
}

}  // namespace potmap
