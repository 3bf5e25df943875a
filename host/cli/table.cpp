// The command `potmap table`.
#include <algorithm>

#include "host/analysis/levels.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/formula.h"
#include "host/cli/console.h"
#include "host/job/points.h"
#include "host/store/file.h"

namespace potmap::cli {
namespace {

struct Sphere {
  Triple centre;
  double radius;
};

/// Of "x,y,z,r" or "feature,r". Anything else is the name of a file.
std::optional<Sphere> sphere_in(const Crystal& crystal, const std::string& what) {
  const std::vector<std::string_view> fields = split(what, ", ");
  std::vector<double> numbers;
  for (const std::string_view field : fields)
    if (const std::optional<double> number = parse_number(field)) numbers.push_back(*number);
  if (fields.size() == 2 && numbers.size() == 1 && lowercase(fields[0]) == "feature")
    return Sphere{crystal.feature(), numbers[0]};
  if (fields.size() != 4 || numbers.size() != 4) return std::nullopt;
  return Sphere{{numbers[0], numbers[1], numbers[2]}, numbers[3]};
}

std::vector<Triple> cluster_in(const Crystal& crystal, const Sphere& sphere) {
  return mapped(crystal.ions_near(sphere.centre, sphere.radius), &PointIon::position);
}

std::string formula_in(const Crystal& crystal, const Sphere& sphere) {
  Composition composition;
  for (const PointIon& ion : crystal.ions_near(sphere.centre, sphere.radius)) composition.add(ion.element, ion.charge);
  return composition.text();
}

/// Returns those out to a few bonds beyond the sphere. Unless it is one of them, a note offers the nearest.
std::vector<double> offer_stoichiometric_radii(const Crystal& crystal, const Sphere& sphere, Notices& notices) {
  constexpr double further = 3, widest = 28;  // in bonds
  constexpr std::size_t most_offered = 5;
  const double bond = crystal.conventions().shortest_distance, reach = sphere.radius + further * bond;
  if (reach > widest * bond) return {};
  std::vector<double> all = crystal.stoichiometric_radii(sphere.centre, reach), nearest = all;
  std::ranges::sort(nearest, {}, [&](double radius) { return std::abs(radius - sphere.radius); });
  nearest.resize(std::min(nearest.size(), most_offered));
  std::ranges::sort(nearest);
  const std::string own = formula_in(crystal, sphere);
  std::vector<std::string> offers;
  for (const double radius : nearest) {
    const std::string formula = formula_in(crystal, {sphere.centre, radius});
    if (formula == own) return all;
    offers.push_back(fmt::format("{} ({})", radius, formula));
  }
  const std::string verdict = fmt::format("the cluster {}, with any vacant sites, is not stoichiometric", own);
  notices.push_back(
      offers.empty()
          ? note("{}, nor is any sphere about this centre up to a radius of {:.3g}. A centre of lower symmetry gives "
                 "more choice.",
                 verdict, reach)
          : note("{}. These radii give one: {}.", verdict, show_list(offers, "or")));
  return all;
}

}  // namespace

int table(const Arguments& arguments) {
  Caller caller(arguments);
  const Crystal crystal = caller.load();
  const bool embedding = !arguments.exclude.empty();
  if ((arguments.margin || arguments.cap) && !embedding)
    refuse(arguments.cap ? "--cap" : "--margin", "this goes with --exclude. Add that, or leave it out.");
  const std::optional<Sphere> sphere = sphere_in(crystal, arguments.exclude);
  std::vector<Triple> cluster;
  if (sphere)
    cluster = cluster_in(crystal, *sphere);
  else if (embedding)
    cluster = triples_of(read_positions(arguments.exclude, "--exclude", caller.notices()));
  check_output_file(arguments.output);
  const PointCharges table = embedding ? crystal.embedding(cluster, arguments.margin, caller.compute(), arguments.cap)
                                       : crystal.table(caller.compute());
  const std::string format = crystal.write(table, arguments.output, arguments.format, caller.compute().notify);
  const std::vector<double> radii =
      sphere ? offer_stoichiometric_radii(crystal, *sphere, caller.notices()) : std::vector<double>{};
  caller.print_notices();
  if (arguments.json) {
    Json json{{"file", arguments.output},
              {"format", format},
              {"charges", table.charges.size()},
              {"centre", as_json(table.centre)},
              {"radius", table.radius}};
    if (table.error) json["error"] = *table.error;
    if (embedding) json.update({{"cluster_charge", table.cluster_charge}, {"excluded", as_json(table.excluded)}});
    if (sphere) json["stoichiometric_radii"] = radii;
    if (table.capped) json["capped"] = as_json(*table.capped);
    add_zero(json, crystal.conventions());
    print_json(json);
  } else if (!arguments.quiet) {
    print(wrapped(fmt::format("{}: {}", arguments.output, table.summary)));
  }
  return 0;
}

}  // namespace potmap::cli
