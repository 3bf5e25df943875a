// Chooses the ions to list, sums at them, and groups those that are equivalent.
#include "host/analysis/sites.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "host/analysis/levels.h"
#include "host/analysis/remarks.h"
#include "host/analysis/surface_energy.h"
#include "host/base/eigen.h"
#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/cell/formula.h"
#include "host/cell/lattice.h"
#include "host/cell/repeat.h"
#include "host/cell/symmetry.h"
#include "host/map/values.h"
#include "host/solid/features.h"
#include "host/structure/structure.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {
using Selection = SitePotentials::Selection;

struct ChosenSite {
  PlacedIon ion;
  double distance;
  std::string label = ion.element;
};

ChosenSite site_at(const PlacedIon& ion, Wide distance) {
  return {ion, std::abs(distance) < 1e-12L ? 0 : static_cast<double>(distance)};
}

void check_site_count(double count) {
  if (count > limits::ions)
    refuse(option("within"), "this would list more than the limit of {} ions. Lower {}.", limits::ions,
           option("within"));
}

/// Every ion of one repeat of the surface, down to a depth. A slab is listed whole, and so is what defects have added.
std::vector<ChosenSite> layer_sites(const Body& body, const Surface& surface, std::optional<double> reach) {
  const Stack stack(body.crystal, body.crystal.base);
  Wide high = surface.top, low = stack.levels_of(stack.intervals().front()).first * stack.spacing();
  const bool whole = !reach && high - low < 1000 * body.bond;
  if (!whole) low = high - (reach ? *reach : std::max<Wide>(3 * stack.spacing(), 4 * body.bond));
  for (const Wide3& defect : features_of(body)) {
    high = std::max(high, dot(defect, surface.up));
    if (!reach) low = std::min(low, dot(defect, surface.up));
  }
  const std::vector<Wide3> periods = body.periods();
  check_site_count(body.ions_per_volume((high - low) * norm(cross(periods[0], periods[1]))) / 2);
  std::vector<ChosenSite> sites;
  for (const PlacedIon& ion : body.ions_in_repeat(periods, surface.up, low, high))
    sites.push_back(site_at(ion, surface.top - dot(ion.position, surface.up)));
  return sites;
}

/// The ions near the features. Along an edge or a plane of defects, one period of them.
std::vector<ChosenSite> nearby_sites(const Body& body, double reach) {
  const std::vector<Wide3> periods = body.periods(), features = features_of(body);
  const WideBasis cell = completed(periods), to_cell = dual(cell);
  std::map<Wide3, ChosenSite> found;
  for (const Wide3& feature : features) {
    Wide3 corner = project(to_cell, feature);  // of the one period, which all features share
    for (int axis = 0; axis < std::ssize(periods); ++axis) corner[axis] = dot(to_cell[axis], features.front());
    std::vector<Wide3> ends{combine(corner, cell)};
    for (const Wide3& period : periods)
      for (std::size_t n = 0, count = ends.size(); n < count; ++n) ends.push_back(ends[n] + period);
    const Box around =
        box_around(ends, frame_along(cell, static_cast<int>(periods.size()))).grown(reach + 2 * body.resolution());
    check_site_count(body.ions_per_volume(around.volume()) / 8);
    const Repeat repeat(cell, periods.size(), ends.front());
    for (const PlacedIon& ion : body.ions_in(around)) {
      Wide3 across = repeat.coordinates(ion.position);
      for (int axis = 0; axis < std::ssize(periods); ++axis) across[axis] = 0;
      const Wide distance = norm(across);
      if (!repeat.contains(ion.position) || distance > reach + body.resolution()) continue;
      ChosenSite& site = found.try_emplace(ion.position, site_at(ion, distance)).first->second;
      site.distance = std::min(site.distance, static_cast<double>(distance));
    }
  }
  return mapped(found, [](const auto& entry) { return entry.second; });
}

/// The sum's charges are rounded so that they cancel. This gives back the user's own.
void restore_given_charges(const Cell& cell, std::vector<ChosenSite>& sites) {
  std::set<double> given;
  for (const Ion& ion : cell.ions) given.insert(ion.charge);
  constexpr double rounding = 1e-13;
  for (ChosenSite& site : sites)
    if (const auto near = given.lower_bound(site.ion.charge - rounding);
        near != given.end() && *near < site.ion.charge + rounding)
      site.ion.charge = *near;
}

/// In the body's own frame.
std::pair<Selection, std::vector<ChosenSite>> select_sites(const Body& body, std::optional<double> reach) {
  const BodySpec& spec = body.spec;
  std::vector<ChosenSite> sites;
  if (!spec.has_shape() && spec.defects.empty()) {
    sites.reserve(spec.cell.ions.size());
    for (const Ion& ion : spec.cell.ions)
      sites.push_back({{orthogonalize(ion.at, body.lattice), ion.charge, ion.element}, 0, ion.label});
    return {Selection::cell, std::move(sites)};
  }
  const std::optional<Surface> surface = surface_of(body);
  const Selection selection = body.form() == Form::finite             ? Selection::cluster
                              : surface && body.periods().size() == 2 ? Selection::layers
                                                                      : Selection::nearby;
  if (selection == Selection::cluster)
    for (const PlacedIon& ion : body.changes.value().added) sites.push_back(site_at(ion, 0));
  else
    sites = selection == Selection::layers ? layer_sites(body, *surface, reach)
                                           : nearby_sites(body, reach.value_or(2.5 * body.bond));
  restore_given_charges(spec.cell, sites);
  const auto rank = [&](const ChosenSite& site) {
    return std::pair(std::round(site.distance / body.resolution() / 1e3), -site.ion.charge);
  };
  std::stable_sort(sites.begin(), sites.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  return {selection, sites};
}

/// Of the traceless tensor, which is all that a nucleus feels. Only a background gives the gradient a trace.
void add_principal_values(SitePotentials& sites, Basis gradient, double negligible) {
  const double third_of_trace = (gradient[0].x + gradient[1].y + gradient[2].z) / 3;
  for (int axis = 0; axis < 3; ++axis) gradient[axis][axis] -= third_of_trace;
  auto [values, axes] = eigensystem(gradient);
  for (const int axis : {0, 2})  // each has its largest component positive
    if (axes[axis][largest_axis(magnitudes(axes[axis]))] < 0) axes[axis] = -axes[axis];
  sites.principal_axes.push_back({triple_of(axes[0]), triple_of(cross(axes[2], axes[0])), triple_of(axes[2])});
  sites.principal_values.push_back(triple_of(values));
  sites.asymmetries.push_back(std::abs(values.z) > negligible ? std::clamp((values.x - values.y) / values.z, 0.0, 1.0)
                                                              : 0);
}

/// Without a space group, sites count as equivalent if they have the same label, distance and potential. The odd
/// offset keeps round values off the borders of the rounding.
std::vector<int> groups_by_values(const SitePotentials& sites, double resolution) {
  std::map<std::tuple<int, std::string, double, double>, int> first;
  std::vector<int> groups(sites.labels.size());
  for (int n = 0; n < std::ssize(groups); ++n)
    groups[n] = first
                    .try_emplace({sites.parts[n], sites.labels[n], std::round(sites.distances[n] * 1e6 + 0.123),
                                  std::round(sites.values.potential[n] / resolution + 0.123)},
                                 n)
                    .first->second;
  return groups;
}

/// To 1e-8 A, and to the usual precision.
using SpaceGroups = std::pair<Symmetry, Symmetry>;

SpaceGroups space_groups_of(const Body& body) {
  return {symmetry_of(body.crystal.motif, body.spec.cell, exact_precision),
          space_group_within(body.spec.cell, usual_precision)};
}

void add_bulk_summary(const Body& body, const SpaceGroups& groups, SitePotentials& sites) {
  sites.groups = groups.first.first_equivalent;
  const std::set<double> charges(sites.charges.begin(), sites.charges.end());
  const int units = formula_units(body.spec.cell);
  const double madelung = -sites.energy / units * body.bond / body.coulomb();
  sites.bulk = {groups.first.space_group,
                groups.second.space_group,
                usual_precision,
                units,
                madelung,
                charges.size() == 2 && *charges.begin() * *charges.rbegin() < 0
                    ? std::optional(-madelung / (*charges.begin() * *charges.rbegin()))
                    : std::nullopt};
}

}  // namespace

SitePotentials site_values(Engine& engine, const SharedModel& model, Order order, std::optional<double> reach,
                           Notices& notices) {
  const Solid& solid = model->solid();
  solid.require_point_charges("site potentials and energies need");
  SitePotentials sites;
  std::vector<Wide3> points;
  for (const Body& body : solid.bodies) {
    const auto [selection, chosen] = select_sites(body, reach);
    sites.selection = solid.bodies.size() == 1 ? selection : Selection::parts;
    const auto make_room = [&, more = chosen.size()](auto&... lists) { (lists.reserve(lists.size() + more), ...); };
    make_room(points, sites.elements, sites.labels, sites.charges, sites.positions, sites.distances, sites.parts);
    for (const ChosenSite& site : chosen) {
      points.push_back(body.frame.to_solid(site.ion.position));
      sites.elements.push_back(site.ion.element);
      sites.labels.push_back(site.label);
      sites.charges.push_back(site.ion.charge);
      sites.positions.push_back(triple_of(points.back()));
      sites.distances.push_back(site.distance);
      sites.parts.push_back(static_cast<int>(&body - solid.bodies.data()));
    }
  }
  model->check_points(points, "some sites lie", notices);
  // In a large cell the search for symmetry takes as long as the sum, and uses one thread.
  const bool bulk = sites.selection == Selection::cell && solid.first().spec.cell.periodic_axes() == 3;
  PointValues values;
  SpaceGroups groups;
  parallel_for(bulk ? 2 : 1, engine.threads(), [&](std::int64_t task, int) {
    if (task == 0)
      values = sum_at(engine, model, points, order);
    else
      groups = space_groups_of(solid.first());
  });
  sites.values = by_point(values, order, engine);

  const double error = model->tolerance() * solid.potential();
  Wide energy = 0;
  for (std::int64_t n = 0; n < values.points; ++n) {
    energy += sites.charges[n] * values.potential(n) / 2;
    if (order == Order::gradient)
      add_principal_values(sites, values.gradient(n), 300 * error / (solid.bond * solid.bond));
  }
  sites.energy = static_cast<double>(energy);
  if (sites.selection == Selection::layers) sites.surface_energy = surface_energy(engine, model, notices);
  if (const std::optional<FiniteContent> content = finite_content(solid.bodies)) {
    sites.net_charge = content->net_charge;
    if (solid.form() == Form::finite) sites.particle_formula = content->composition.text();
  }
  if (bulk)
    add_bulk_summary(solid.first(), groups, sites);
  else
    sites.groups = groups_by_values(sites, std::min(100 * error, 1e-8));
  return sites;
}

}  // namespace potmap
