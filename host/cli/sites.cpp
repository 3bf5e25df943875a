// The command `potmap sites`.

#include <algorithm>
#include <cctype>
#include <cmath>

#include "host/analysis/surface_energy.h"
#include "host/base/text.h"
#include "host/cli/console.h"
#include "host/cli/flag_values.h"
#include "host/export/export.h"
#include "host/map/values.h"
#include "kernels/parallel.h"

namespace potmap::cli {
namespace {
using Selection = SitePotentials::Selection;

constexpr const char* convention =
    "minus the energy per formula unit, in units of e^2/(4 pi eps0 d), with d the shortest cation-anion distance";

bool is_whole(const SitePotentials& sites) {
  return sites.selection == Selection::cell || sites.selection == Selection::cluster;
}
const char* distance_name(const SitePotentials& sites) {
  return sites.selection == Selection::layers ? "depth" : "distance";
}

Triple field_at(const SitePotentials& sites, std::size_t n) {
  const std::vector<double>& field = sites.values.field;
  return {field[3 * n], field[3 * n + 1], field[3 * n + 2]};
}

std::string energy_convention(const SitePotentials& sites) {
  return fmt::format("half the sum of charge times potential over the {} listed sites{}", sites.charges.size(),
                     is_whole(sites) ? "" : "; it changes with --within, and is no surface or defect energy");
}

std::string space_group_phrase(const BulkSummary& bulk) {
  if (bulk.approximate_space_group == bulk.space_group) return ", space group " + bulk.space_group;
  return fmt::format(", space group {} to within {:g} A ({} as given)", bulk.approximate_space_group,
                     bulk.approximate_precision, bulk.space_group);
}

void append_site(std::string& text, const SitePotentials& sites, std::size_t n, const Arguments& arguments) {
  const auto add = [&](std::string_view key, const auto& value) {
    append_json(((text += ",\"") += key) += "\":", value);
  };
  append_json(text += n == 0 ? "{\"element\":" : ",{\"element\":", sites.elements[n]);
  add("label", sites.labels[n]);
  add("charge", sites.charges[n]);
  add("position", sites.positions[n]);
  add("potential", sites.values.potential[n]);
  add("group", sites.groups[n]);
  if (!is_whole(sites)) add(distance_name(sites), sites.distances[n]);
  if (sites.selection == Selection::parts) add("part", sites.parts[n] + 1);
  if (arguments.field) add("field", field_at(sites, n));
  if (arguments.has_gradient()) {
    add("gradient", of_point(sites.values, quantity_of(Order::gradient), n));
    add("principal_values", sites.principal_values[n]);
    add("asymmetry", sites.asymmetries[n]);
    text += ",\"principal_axes\":" + json_text(as_json(sites.principal_axes[n]));
  }
  if (!sites.quadrupole_couplings.empty())
    if (const std::optional<double> coupling = sites.quadrupole_couplings[n]) add("quadrupole_coupling", *coupling);
  text += '}';
}

Json summary_as_json(const SitePotentials& sites, const Conventions& conventions) {
  Json json{{"energy", sites.energy}, {"energy_convention", energy_convention(sites)}};
  if (sites.surface_energy) json["surface_energy"] = *sites.surface_energy;
  if (sites.net_charge) json["net_charge"] = *sites.net_charge;
  if (!sites.particle_formula.empty()) json["formula"] = sites.particle_formula;
  if (const auto& bulk = sites.bulk) {
    json.update(as_json(*bulk));
    json["approximate_space_group_precision"] = bulk->approximate_precision;
    json["formula"] = conventions.formula;
    json["energy_per_formula_unit"] = sites.energy / bulk->formula_units;
    json["madelung_convention"] = convention;
    if (bulk->madelung_per_charge_product) json["madelung_per_charge_product"] = *bulk->madelung_per_charge_product;
  }
  json["method"] = sites.values.method;
  json["shortest_distance"] = conventions.shortest_distance;
  add_zero(json, conventions);
  return json;
}

/// A table with a row for the first of each group of equivalent sites.
template <class Cells>
void print_by_site(const SitePotentials& sites, const std::string& heading, const Cells& cells_of) {
  print(fmt::format("\n{:<7}{}\n", "site", heading));
  for (std::size_t n = 0; n < sites.groups.size(); ++n) {
    if (std::cmp_not_equal(sites.groups[n], n)) continue;
    if (sites.selection == Selection::parts && (n == 0 || sites.parts[n] != sites.parts[n - 1]))
      print(fmt::format("part {}\n", sites.parts[n] + 1));
    print(fmt::format("{:<7}{}\n", sites.labels[n], cells_of(n)));
  }
}

void print_potentials(const SitePotentials& sites, int decimals) {
  std::vector<int> counts(sites.groups.size());
  for (const int group : sites.groups) ++counts[group];
  const std::string distance = is_whole(sites) ? "" : fmt::format("{:>9}", distance_name(sites));
  print_by_site(
      sites,
      fmt::format("{:>5}{:>10}{}{:>10}{:>10}{:>10}{:>19}", "count", "charge", distance, "x", "y", "z", "potential"),
      [&](std::size_t n) {
        return fmt::format("{:>5}{:>+10.5g}{}{}{:>19.{}f}", counts[n], sites.charges[n],
                           is_whole(sites) ? "" : fmt::format("{:9.4f}", sites.distances[n]),
                           columns(sites.positions[n], 10), sites.values.potential[n], decimals);
      });
}

void print_fields(const SitePotentials& sites) {
  print_by_site(sites, fmt::format("{:>8}{:>8}{:>8}{:>13}{:>13}{:>13}", "x", "y", "z", "Ex", "Ey", "Ez"),
                [&](std::size_t n) { return columns(sites.positions[n], 8, 2) + columns(field_at(sites, n), 13, 7); });
}

void print_tensors(const SitePotentials& sites) {
  print_by_site(sites, fmt::format("{:>8}{:>8}{:>8}{:>13}{:>13}{:>13}{:>9}", "x", "y", "z", "Vxx", "Vyy", "Vzz", "eta"),
                [&](std::size_t n) {
                  return fmt::format("{}{}{:9.5f}", columns(sites.positions[n], 8, 2),
                                     columns(sites.principal_values[n], 13, 7), sites.asymmetries[n]);
                });
  const bool has_couplings = !sites.quadrupole_couplings.empty();
  const auto axes_and_coupling = [&](std::size_t n) {
    const double coupling = has_couplings ? sites.quadrupole_couplings[n].value_or(NAN) : NAN;
    const bool vanishes = std::abs(sites.principal_values[n][2]) < 5e-8,
               is_axial = vanishes || sites.asymmetries[n] < 5e-6;
    const std::string any = fmt::format("{:>27}", "any");
    return fmt::format("{}{}{}", vanishes ? any : columns(sites.principal_axes[n][2], 9),
                       is_axial ? any : columns(sites.principal_axes[n][0], 9),
                       std::isnan(coupling) ? "" : fmt::format("{:13.6f}", vanishes ? 0 : coupling));
  };
  print_by_site(sites,
                fmt::format("{:>27}{:>27}{}", "axis of Vzz", "axis of Vxx", has_couplings ? "     Cq (MHz)" : ""),
                axes_and_coupling);
}

Nuclei nuclei_in(const Arguments& arguments) {
  Nuclei nuclei = arguments.nuclei;
  const std::optional<double> for_all = parse_number(plain_spacing(arguments.sternheimer));
  if (!for_all)
    nuclei.sternheimer = numbers_by_name(arguments.sternheimer, "--sternheimer",
                                         "one factor, or a number for each name, as in Al=-2.36");
  if (for_all && nuclei.quadrupole.empty()) nuclei.sternheimer[""] = *for_all;  // to be refused
  for (const auto& entry : nuclei.quadrupole)
    if (for_all) nuclei.sternheimer[entry.first] = *for_all;
  return nuclei;
}

void print_energies(const SitePotentials& sites, const Conventions& conventions) {
  const bool volt = !conventions.reduced_units;
  const int decimals = good_decimals(conventions);
  const auto energy = [&](const char* name, double value) {
    print(fmt::format("{}: {:.{}f}{}\n", name, value, decimals - 1, volt ? " eV" : ""));
  };
  if (is_whole(sites)) energy(conventions.is_finite ? "Energy" : "Energy per cell", sites.energy);
  if (sites.net_charge) print(fmt::format("Net charge: {:+.9g} e\n", *sites.net_charge));
  if (const std::optional<double> per_area = sites.surface_energy) {
    print(fmt::format(
        "Coulomb surface energy: {:.{}f}{}\n", *per_area, decimals,
        volt ? fmt::format(" eV/A^2 = {:.{}f} J/m^2", *per_area * joules_per_square_metre, decimals - 1) : " per d^2"));
  }
  const auto& bulk = sites.bulk;
  if (!bulk) return;
  energy("Energy per formula unit", sites.energy / bulk->formula_units);
  const int digits = static_cast<int>(std::lround(-std::log10(conventions.tolerance)));
  print(fmt::format("Madelung constant: {:.{}f}\n", bulk->madelung, digits));
  print(wrapped(fmt::format("  ({}, {:.10g} A)", convention, conventions.shortest_distance * conventions.length_unit)));
  if (bulk->madelung_per_charge_product && *bulk->madelung_per_charge_product != bulk->madelung)
    print(fmt::format("  divided by |z+ z-|, as many tables give it: {:.{}f}\n", *bulk->madelung_per_charge_product,
                      digits));
}

void print_table(const SitePotentials& sites, const Conventions& conventions, const Arguments& arguments) {
  const bool volt = !conventions.reduced_units;
  const std::array selections{"the cell as given", "the whole cluster", "one repeat of the surface, layer by layer",
                              "near the edge, corner or defects", "those that each part would list alone"};
  print(wrapped(fmt::format("{}: {} sites, {}{}", conventions.formula, sites.charges.size(),
                            selections[static_cast<int>(sites.selection)],
                            sites.bulk ? space_group_phrase(*sites.bulk) : "")));
  print(wrapped(fmt::format("Units: {}{}{}", units_phrase(!volt, conventions.length_unit),
                            volt && arguments.field ? ", fields in V/A" : "",
                            volt && arguments.has_gradient() ? ", gradients in V/A^2 = 1e20 V/m^2" : "")));
  print_potentials(sites, good_decimals(conventions));
  if (arguments.field) print_fields(sites);
  if (arguments.has_gradient()) print_tensors(sites);
  print("\n");
  print_zero(conventions);
  print_energies(sites, conventions);
}

}  // namespace

int sites(const Arguments& arguments) {
  Caller caller(arguments);
  const Crystal crystal = caller.load();
  const SitePotentials result =
      crystal.sites(arguments.derivatives(), caller.compute(), arguments.within, nuclei_in(arguments));
  caller.print_notices();
  if (arguments.json) {
    print("{\"sites\":[");
    print(parallel_text(result.charges.size(),
                        [&](std::string& text, std::size_t n) { append_site(text, result, n, arguments); }));
    print(']' + remaining_members(summary_as_json(result, crystal.conventions())));
  } else {
    print_table(result, crystal.conventions(), arguments);
  }
  return 0;
}

}  // namespace potmap::cli
