#include "host/run/sites.h"

#include "host/cli/console.h"
#include "host/crystal/symmetry.h"

namespace potmap::cli {
namespace {
using Selection = SitesResult::Selection;

constexpr const char* convention =
    "minus the energy per formula unit, in units of e^2/(4 pi eps0 d), with d the shortest cation-anion distance";

std::string energy_convention(const SitesResult& result) {
  const bool whole = result.selection == Selection::cell || result.selection == Selection::cluster;
  return fmt::format("half the sum of charge times potential over the {} listed sites{}", result.sites.size(),
                     whole ? "" : "; it changes with --within, and is no surface or defect energy");
}

std::string space_group_phrase(const SitesResult::Bulk& bulk) {
  if (bulk.approximate_space_group == bulk.space_group) return ", space group " + bulk.space_group;
  return fmt::format(", space group {} to within {:g} A ({} as given)", bulk.approximate_space_group, usual_precision,
                     bulk.space_group);
}

Json as_json(const SitesResult& result, const TableBuilder& builder, const Arguments& arguments) {
  Json json{{"sites", Json::array()}, {"energy", result.energy}, {"energy_convention", energy_convention(result)}};
  if (result.surface_energy) json["surface_energy"] = *result.surface_energy;
  for (const SiteValues& site : result.sites) {
    Json entry{{"element", site.ion.element}, {"label", site.label},
               {"charge", site.ion.charge},   {"position", to_list(narrow(site.ion.position))},
               {"potential", site.potential}, {"group", site.group}};
    if (result.selection == Selection::layers) entry["depth"] = site.distance;
    if (result.selection == Selection::nearby) entry["distance"] = site.distance;
    if (arguments.field) entry["field"] = to_list(site.field);
    if (arguments.gradient) {
      entry["gradient"] = site.gradient;
      entry["principal_values"] = to_list(site.principal);
      entry["asymmetry"] = site.asymmetry;
    }
    json["sites"].push_back(std::move(entry));
  }
  if (const auto& bulk = result.bulk) {
    json["space_group"] = bulk->space_group;
    json["approximate_space_group"] = bulk->approximate_space_group;
    json["approximate_space_group_precision"] = usual_precision;
    json["formula"] = bulk->formula.text;
    json["formula_units"] = bulk->formula.units;
    json["energy_per_formula_unit"] = result.energy / bulk->formula.units;
    json["madelung"] = bulk->madelung;
    json["madelung_convention"] = convention;
    if (bulk->madelung_per_charge_product) json["madelung_per_charge_product"] = *bulk->madelung_per_charge_product;
  }
  json["shortest_distance"] = builder.solid().bond;
  add_zero(json, builder);
  return json;
}

void print_rows(const SitesResult& result, const TableBuilder& builder, const Arguments& arguments) {
  const bool measured = result.selection == Selection::layers || result.selection == Selection::nearby;
  print(fmt::format("{:<8}{:>6}{:>10}{}{:>11}{:>11}{:>11}{:>19}{}{}\n", "site", "count", "charge",
                    measured ? fmt::format("{:>10}", result.selection == Selection::layers ? "depth" : "distance") : "",
                    "x", "y", "z", "potential",
                    arguments.field ? fmt::format("{:>13}{:>13}{:>13}", "Ex", "Ey", "Ez") : "",
                    arguments.gradient ? fmt::format("{:>13}{:>13}{:>13}{:>9}", "Vxx", "Vyy", "Vzz", "eta") : ""));
  std::vector<int> counts(result.sites.size());
  for (const SiteValues& site : result.sites) ++counts[site.group];
  for (std::size_t n = 0; n < counts.size(); ++n) {
    const SiteValues& site = result.sites[n];
    if (counts[n] == 0) continue;
    print(
        fmt::format("{:<8}{:>6}{:>+10.5g}{}{}{:>19.{}f}{}{}\n", site.label, counts[n], site.ion.charge,
                    measured ? fmt::format("{:10.4f}", site.distance) : "", columns(narrow(site.ion.position)),
                    site.potential, good_decimals(builder), arguments.field ? columns(site.field, 13, 7) : "",
                    arguments.gradient ? columns(site.principal, 13, 7) + fmt::format("{:9.5f}", site.asymmetry) : ""));
  }
}

void print_table(const SitesResult& result, const TableBuilder& builder, const Arguments& arguments) {
  const Solid& solid = builder.solid();
  const bool volt = solid.spec.units == Units::volt;
  const auto& bulk = result.bulk;
  const std::array selections{"the cell as given", "the whole cluster", "one primitive surface cell, layer by layer",
                              "near the edge, corner or defects"};
  print(fmt::format("{}: {} sites, {}{}\n", formula_of(solid.spec.cell).text, result.sites.size(),
                    selections[static_cast<int>(result.selection)], bulk ? space_group_phrase(*bulk) : ""));
  print(fmt::format("Units: {}{}{}\n\n", units_phrase(solid), volt && arguments.field ? ", fields in V/A" : "",
                    volt && arguments.gradient ? ", gradients in V/A^2 = 1e20 V/m^2" : ""));
  print_rows(result, builder, arguments);
  print("\n");
  print_zero(builder);
  const auto energy = [&](const char* name, double value) {
    print(fmt::format("{}: {:.{}f}{}\n", name, value, good_decimals(builder) - 1, volt ? " eV" : ""));
  };
  if (result.selection == Selection::cell || result.selection == Selection::cluster)
    energy(solid.base.empty ? "Energy" : "Energy per cell", result.energy);
  if (const std::optional<double> per_area = result.surface_energy) {
    constexpr double joules_per_square_metre = 16.02176634;  // in one eV/A^2
    const int decimals = good_decimals(builder);
    print(fmt::format(
        "Coulomb surface energy: {:.{}f}{}\n", *per_area, decimals,
        volt ? fmt::format(" eV/A^2 = {:.{}f} J/m^2", *per_area * joules_per_square_metre, decimals - 1) : " per d^2"));
  }
  if (!bulk) return;
  energy("Energy per formula unit", result.energy / bulk->formula.units);
  const int decimals = static_cast<int>(std::lround(-std::log10(builder.tolerance())));
  print(fmt::format("Madelung constant: {:.{}f}\n  ({}, {:.10g} A)\n", bulk->madelung, decimals, convention,
                    solid.bond * solid.length_unit));
  if (bulk->madelung_per_charge_product && *bulk->madelung_per_charge_product != bulk->madelung)
    print(fmt::format("  divided by |z+ z-|, as many tables give it: {:.{}f}\n", *bulk->madelung_per_charge_product,
                      decimals));
}

}  // namespace

int sites(const Arguments& arguments) {
  Notices notices;
  const Job job = read_input(arguments, notices);
  Engine engine(arguments.engine, notices);
  const SitesResult result = site_values(engine, job.builder, arguments.order(), arguments.within, notices);
  print_notices(notices, arguments);
  if (arguments.json)
    print_json(as_json(result, *job.builder, arguments));
  else
    print_table(result, *job.builder, arguments);
  return 0;
}

}  // namespace potmap::cli
