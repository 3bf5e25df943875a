#include "host/analysis/sites.h"

#include <algorithm>
#include <map>
#include <set>

#include "host/analysis/features.h"
#include "host/analysis/levels.h"
#include "host/analysis/surface_energy.h"
#include "host/base/eigen.h"
#include "host/base/limits.h"
#include "host/crystal/lattice.h"
#include "host/crystal/symmetry.h"
#include "host/map/values.h"
#include "host/structure/structure.h"

namespace potmap {
namespace {
using Selection = SitePotentials::Selection;

struct ChosenSite {
  PlacedIon ion;
  double distance;
  std::string label = ion.element;
};

ChosenSite site_at(const PlacedIon& ion, Wide distance) {
  return {ion, distance < 1e-12L ? 0 : static_cast<double>(distance)};
}

/// Every ion of one primitive surface cell, down to a depth. A slab is listed whole.
std::vector<ChosenSite> layer_sites(const Solid& solid, const Surface& surface, std::optional<double> reach) {
  const Stack stack(solid.crystal(), solid.crystal().base);
  const Wide thickness = surface.top - stack.intervals().front().low * stack.spacing();
  const Wide depth = reach                           ? *reach
                     : thickness < 1000 * solid.bond ? thickness
                                                     : std::max<Wide>(3 * stack.spacing(), 4 * solid.bond);
  const Int3 miller = solid.crystal().base.planes().front()->miller;
  const WideBasis cell = completed(solid.periods()), to_cell = dual(cell);
  const Wide3 step = combine(plane_basis(miller, solid.crystal().motif.lattice)[2], solid.crystal().motif.lattice);
  const Wide3 down = dot(step, surface.up) > 0 ? -step : step;
  check_ion_count(static_cast<double>(depth / stack.spacing() * solid.crystal().motif.sites.size()) / 2,
                  option("within"));
  std::vector<ChosenSite> sites;
  for (const Site& site : solid.crystal().motif.sites) {
    const Wide3 start = solid.crystal().motif.position(site, {});
    const Wide first = std::ceil((dot(start, surface.up) - surface.top - solid.resolution()) / stack.spacing());
    for (Wide3 at = start + first * down; surface.top - dot(at, surface.up) <= depth + solid.resolution(); at += down) {
      at -= std::floor(dot(to_cell[0], at) + 1e-9L) * cell[0] + std::floor(dot(to_cell[1], at) + 1e-9L) * cell[1];
      if (solid.crystal().base.contains(at))
        sites.push_back(site_at({at,
                                 solid.spec.cell.ions[site.ion].charge +
                                     (solid.crystal().base.charge_of(solid.crystal().motif, site, at) - site.charge),
                                 solid.crystal().element(site)},
                                surface.top - dot(at, surface.up)));
    }
  }
  return sites;
}

/// The ions near the features. Along an edge, one period of them.
std::vector<ChosenSite> nearby_sites(const Solid& solid, double reach) {
  const bool along_edge = solid.periods().size() == 1;
  const Wide3 period = along_edge ? solid.periods()[0] : Wide3{};
  check_ion_count(solid.ions_per_volume(std::pow(reach, 3)), option("within"));
  std::map<Wide3, ChosenSite> found;
  for (const Wide3& feature : features_of(solid))
    for (const PlacedIon& ion : solid.ions_near(feature, reach + norm(period))) {
      const Wide along = along_edge ? dot(ion.position - feature, period) / dot(period, period) : 0;
      const Wide distance = norm(ion.position - feature - along * period);
      if (along < -1e-9L || along > 1 - 1e-9L || distance > reach + solid.resolution()) continue;
      ChosenSite& site = found.try_emplace(ion.position, site_at(ion, distance)).first->second;
      site.distance = std::min(site.distance, static_cast<double>(distance));
    }
  std::vector<ChosenSite> sites;
  sites.reserve(found.size());
  for (const auto& entry : found) sites.push_back(entry.second);
  return sites;
}

std::pair<Selection, std::vector<ChosenSite>> select_sites(const Solid& solid, std::optional<double> reach) {
  const SolidSpec& spec = solid.spec;
  std::vector<ChosenSite> sites;
  if (spec.cuts.empty() && spec.carve.empty() && spec.defects.empty()) {
    for (const Ion& ion : spec.cell.ions)
      sites.push_back({{orthogonalize(ion.at, solid.lattice), ion.charge, ion.element}, 0, ion.label});
    return {Selection::cell, sites};
  }
  const std::optional<Surface> surface = surface_of(solid);
  const Selection selection = solid.crystal().base.empty           ? Selection::cluster
                              : surface && solid.parts.size() == 1 ? Selection::layers
                                                                   : Selection::nearby;
  if (selection == Selection::cluster)
    for (const PlacedIon& ion : std::get<FiniteIons>(solid.parts.at(1).ions).added) sites.push_back(site_at(ion, 0));
  else
    sites = selection == Selection::layers ? layer_sites(solid, *surface, reach)
                                           : nearby_sites(solid, reach.value_or(2.5 * solid.bond));
  const auto rank = [&](const ChosenSite& site) {
    return std::pair(std::round(site.distance / solid.resolution() / 1e3), -site.ion.charge);
  };
  std::stable_sort(sites.begin(), sites.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  return {selection, sites};
}

void add_principal_values(SitePotentials& sites, const Basis& gradient, double negligible) {
  const Vec3 values = eigensystem(gradient).values;
  sites.principal_values.push_back(triple_of(values));
  sites.asymmetries.push_back(std::abs(values.z) > negligible ? std::clamp((values.x - values.y) / values.z, 0.0, 1.0)
                                                              : 0);
}

/// Without a space group, sites count as equivalent if they have the same label, distance and potential. The odd
/// offset keeps round values off the borders of the rounding.
std::vector<int> groups_by_values(const SitePotentials& sites, double resolution) {
  std::map<std::tuple<std::string, double, double>, int> first;
  std::vector<int> groups(sites.labels.size());
  for (int n = 0; n < std::ssize(groups); ++n)
    groups[n] = first
                    .try_emplace({sites.labels[n], std::round(sites.distances[n] * 1e6 + 0.123),
                                  std::round(sites.values.potential[n] / resolution + 0.123)},
                                 n)
                    .first->second;
  return groups;
}

void add_bulk_summary(const Solid& solid, SitePotentials& sites) {
  const Symmetry symmetry = symmetry_of(solid.crystal().motif, solid.spec.cell, exact_precision);
  sites.groups = symmetry.first_equivalent;
  const std::set<double> charges(sites.charges.begin(), sites.charges.end());
  const int units = formula_of(solid.spec.cell).units;
  const double madelung = -sites.energy / units * solid.bond / solid.coulomb();
  sites.bulk = {symmetry.space_group,
                space_group_within(solid.spec.cell, usual_precision).space_group,
                usual_precision,
                units,
                madelung,
                charges.size() == 2 ? std::optional(-madelung / (*charges.begin() * *charges.rbegin())) : std::nullopt};
}

}  // namespace

SitePotentials site_values(Engine& engine, const SharedModel& model, Order order, std::optional<double> reach,
                           Notices& notices) {
  const Solid& solid = model->solid();
  const auto [selection, chosen] = select_sites(solid, reach);
  SitePotentials sites;
  sites.selection = selection;
  std::vector<Wide3> points;
  for (const ChosenSite& site : chosen) {
    points.push_back(site.ion.position);
    sites.elements.push_back(site.ion.element);
    sites.labels.push_back(site.label);
    sites.charges.push_back(site.ion.charge);
    sites.positions.push_back(triple_of(site.ion.position));
    sites.distances.push_back(site.distance);
  }
  model->warn_near_border(points, "some sites lie", notices);
  const PointValues values = sum_at(engine, model, points, order);
  sites.values = by_point(values, order, engine);

  const double error = model->tolerance() * solid.potential();
  Wide energy = 0;
  for (std::int64_t n = 0; n < values.points; ++n) {
    energy += sites.charges[n] * values.potential(n) / 2;
    if (order == Order::gradient)
      add_principal_values(sites, values.gradient(n), 300 * error / (solid.bond * solid.bond));
  }
  sites.energy = static_cast<double>(energy);
  if (selection == Selection::layers) sites.surface_energy = surface_energy(engine, model);
  if (selection == Selection::cell && solid.spec.cell.periodic_axes() == 3)
    add_bulk_summary(solid, sites);
  else
    sites.groups = groups_by_values(sites, std::min(100 * error, 1e-8));
  return sites;
}

}  // namespace potmap
