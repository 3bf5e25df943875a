// Makes the smallest table that serves a cluster, and takes the cluster and its caps out of it.
#include "host/analysis/embedding.h"

#include <algorithm>
#include <numbers>
#include <set>

#include "host/analysis/levels.h"
#include "host/analysis/point_charges.h"
#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/cell/bonds.h"
#include "host/cell/elements.h"
#include "host/shape/ion_finder.h"
#include "host/tree/zones.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// Evenly spread over the ball's surface, on Fibonacci's spiral.
std::vector<double> potentials_on_surface(const ChargeTable& table, int threads) {
  constexpr int count = 2000;
  std::vector<double> values(count);
  parallel_for(count, threads, [&](std::int64_t n, int) {
    const double z = 1 - (2 * static_cast<double>(n) + 1) / count,
                 angle = 2 * std::numbers::pi * std::numbers::phi * static_cast<double>(n);
    const Vec3 point =
        table.radius() * Vec3{std::sqrt(1 - z * z) * std::cos(angle), std::sqrt(1 - z * z) * std::sin(angle), z};
    Wide sum = 0;
    // The ions next to the ball are the same in every table, and their poles would only add rounding.
    for (const Charge& charge : *table.charges())
      if (norm(position_of(charge)) > 1.0123 * table.radius()) sum += charge.q / norm(position_of(charge) - point);
    values[n] = static_cast<double>(sum);
  });
  return values;
}

/// The table with the fewest charges, found by trying shells nearer and farther than the estimate.
ChargeTable smallest_table(const PieceTables& piece, const Ball& ball, double bond, int threads) {
  const double guess = piece.estimate(ball.radius, Order::potential).condense_beyond;
  ChargeTable best = piece.build({ball, Order::potential, threads, guess});
  for (const double factor : {0.75, 0.82, 0.9, 1.1}) {
    if (guess == never || factor * guess < std::max(closest_shell * ball.radius, ball.radius + bond)) continue;
    if (ChargeTable other = piece.build({ball, Order::potential, threads, factor * guess}); other.size() < best.size())
      best = std::move(other);
  }
  return best;
}

std::vector<PlacedIon> ions_at(const Solid& solid, const std::vector<Wide3>& positions) {
  const std::string where = either("--exclude", "cluster");
  if (positions.empty()) refuse(where, "the cluster holds no ion. Move it, or make it larger.");
  std::vector<PlacedIon> ions;
  std::set<Wide3> taken;
  for (const Wide3& position : positions) {
    const std::vector<PlacedIon> near = solid.ions_near(position, 0.1 * solid.bond);
    if (near.empty())
      refuse(where,
             "there is no ion within {:.3g} {} of {}. List only ions of the crystal, in the job's frame and units.",
             0.1 * solid.bond, solid.length_name(), show(narrow(position)));
    if (!taken.insert(near[0].position).second)
      refuse(where, "the ion at {} is listed twice. Keep one of the two.", show(narrow(position)));
    ions.push_back(near[0]);
  }
  return ions;
}

std::vector<Charge> without_cluster(const ChargeTable& table, const Wide3& centre,
                                    const std::vector<PlacedIon>& cluster, const Model& model) {
  std::vector<Charge> charges = *table.charges();
  for (const PlacedIon& ion : cluster) {
    const int index = table.find(narrow(ion.position - centre), model.solid().resolution());
    // Only the paper's table can lack an ion, or hold a part of it.
    if (const auto& finite = model.truncation(); finite && (index < 0 || charges[index].q != ion.charge))
      refuse(finite->summation().where,
             "the {} at {} lies in or beyond the border of the {}-shell table. Use more shells, or remove "
             "'summation'.",
             ion.element, show(narrow(ion.position)), finite->summation().shells);
    if (ion.charge != 0) charges.at(index).q = 0;
  }
  std::erase_if(charges, [](const Charge& charge) { return charge.q == 0; });
  return charges;
}

/// The nearest to the ball's centre first.
std::vector<PlacedIon> cations_near(const Solid& solid, const std::vector<PlacedIon>& cluster, const Ball& around,
                                    double cap) {
  std::vector<PlacedIon> ions = solid.ions_near(around.centre, around.radius + cap);
  std::erase_if(ions, [&](const PlacedIon& ion) {
    Wide nearest = never;
    for (const PlacedIon& member : cluster) nearest = std::min(nearest, norm(member.position - ion.position));
    constexpr int lithium = 3;  // the first element with a core for a pseudopotential to stand for
    return ion.charge <= 0 || atomic_number(ion.element) < lithium || nearest < solid.resolution() ||
           nearest > cap + solid.resolution();
  });
  return ions;
}

/// Warns if a covalent bond leads out of the cluster, or from a cap: a point charge is no stand-in for half of a bond.
void warn_of_torn_groups(const Solid& solid, const std::vector<PlacedIon>& cluster,
                         const std::vector<PlacedIon>& capped, const Ball& ball, Notices& notices) {
  constexpr double longest_bond = 3.2;  // angstrom
  const double reach = ball.radius + 2 * longest_bond / solid.length_unit;
  const std::vector<PlacedIon> ions = solid.ions_near(ball.centre, reach);
  std::vector<BondingAtom> atoms = mapped(ions, [&](const PlacedIon& ion) {
    return BondingAtom{atomic_number(ion.element), solid.length_unit * narrow(ion.position - ball.centre)};
  });
  const double side = 2 * (reach * solid.length_unit + longest_bond);
  const Neighbourhood neighbourhood({{{side, 0, 0}, {0, side, 0}, {0, 0, side}}}, std::move(atoms));
  Bonds bonds = covalent_bonds(neighbourhood);
  if (solid.first().crystal.metal_groups) add_metal_tetrahedra(neighbourhood, bonds);

  const IonFinder in_cluster(cluster, solid.resolution()), in_caps(capped, solid.resolution());
  std::array<std::set<std::string>, 2> torn;  // by the cluster, and by the caps
  for (std::size_t n = 0; n < ions.size(); ++n)
    for (const Contact& bond : bonds[n]) {
      const bool inside = in_cluster.find(ions[n].position) >= 0;
      if (inside ? in_cluster.find(ions[bond.to].position) < 0 : in_caps.find(ions[n].position) >= 0)
        torn[!inside].insert(bond_name(ions[n].element, ions[bond.to].element));
    }
  if (!torn[0].empty())
    notices.push_back(warning(either("--exclude", "cluster"),
                              "the cluster tears covalent groups at their {} bonds. List the ions of whole groups.",
                              show_list({torn[0].begin(), torn[0].end()})));
  if (!torn[1].empty())
    notices.push_back(warning(option("cap"),
                              "some caps are atoms of covalent groups, and tear their {} bonds. Take those groups into "
                              "the cluster, or cap fewer ions.",
                              show_list({torn[1].begin(), torn[1].end()})));
}

/// The table with the fewest charges, and its largest error on the scale q/d.
std::pair<ChargeTable, double> measured_table(const Model& model, const Ball& ball, int threads) {
  const Solid& solid = model.solid();
  const Model finest = model.with_tolerance(std::max(limits::tightest_tolerance, 1e-3 * model.tolerance()));
  const std::vector<double> right =
      potentials_on_surface(table_of_all(finest, ball, solid.bond,
                                         [&](const PieceTables& piece) {
                                           return piece.build({ball, Order::potential, threads});
                                         }),
                            threads);
  // A table keeps a margin for any place in any crystal. Here the error can be measured, so use that margin up.
  for (double looser = 16;; looser /= 2) {
    ChargeTable table =
        table_of_all(model.with_tolerance(looser * model.tolerance()), ball, solid.bond,
                     [&](const PieceTables& piece) { return smallest_table(piece, ball, solid.bond, threads); });
    const std::vector<double> values = potentials_on_surface(table, threads);
    double error = 0;
    for (std::size_t n = 0; n < values.size(); ++n)
      error = std::max(error, std::abs(values[n] - right[n]) / solid.bare_potential());
    error =
        1.25 * error + 0.1 * finest.tolerance();  // for what lies between the samples, and the yardstick's own error
    if (error <= model.tolerance() || looser <= 1) return {std::move(table), error};
  }
}

/// Of the tolerance, the most that the two shells below may add to the error.
constexpr double neutralizing_share = 1e-3;

/// Adds charges that cancel `net` and leave the ball's potential as it is: Q on an icosahedron of radius L, and -2 Q on
/// one of 2 L. Their constants Q/L cancel, and an icosahedron's next term is at most Q r^6 / L^7.
void neutralize(std::vector<Charge>& charges, Wide net, const Ball& ball, const Model& model) {
  const double allowed = neutralizing_share * model.tolerance() * model.solid().bare_potential();
  double radius = ball.radius * std::pow(std::abs(static_cast<double>(net)) / ball.radius / allowed, 1.0 / 7);
  for (const Charge& charge : charges) radius = std::max(radius, 1.2 * norm(position_of(charge)));
  const auto share = static_cast<double>(net / 12);
  for (const double factor : {1, 2})
    for (int corner = 0; corner < 12; ++corner) {
      Vec3 direction;
      direction[corner % 3] = corner & 1 ? 1 : -1;
      direction[(corner + 1) % 3] = corner < 6 ? std::numbers::phi : -std::numbers::phi;
      charges.push_back(charge_at(factor * radius * unit(direction), factor == 1 ? share : -2 * share));
    }
  charges.back().q -= static_cast<double>(net - 12 * Wide{share});  // the rounding of the shares
}

/// "X" for all but the charges that are whole ions of the crystal.
std::vector<std::string> elements_of(const std::vector<Charge>& charges, const Ball& ball, const Solid& solid) {
  constexpr double most_ions = 1e6;
  double reach = 0;
  for (const Charge& charge : charges) reach = std::max(reach, norm(position_of(charge)) + solid.resolution());
  while (solid.ions_per_volume(ball_volume(reach)) > most_ions) reach /= 1.25;
  const ChargeTable finder(charges, ball.radius, never);
  const Wide3 half{reach, reach, reach};
  std::vector<std::string> elements(charges.size(), "X");
  for (const PlacedIon& ion : solid.ions_in({identity<Wide>(), ball.centre - half, ball.centre + half}))
    if (const int index = finder.find(narrow(ion.position - ball.centre), solid.resolution());
        index >= 0 && std::abs(charges[index].q - ion.charge) <= 1e-12 * solid.largest_charge)
      elements[index] = ion.element;
  return elements;
}

}  // namespace

PointCharges embedding_of(const Model& model, const std::vector<Wide3>& positions, double margin,
                          std::optional<double> cap, int threads, Notices& notices) {
  const Solid& solid = model.solid();
  require_charges_alone(solid);
  const std::vector<PlacedIon> cluster = ions_at(solid, positions);
  const std::vector<Wide3> exact = mapped(cluster, [](const PlacedIon& ion) { return ion.position; });
  Ball ball = Zones(exact).ball({});
  const std::vector<PlacedIon> capped = cap ? cations_near(solid, cluster, ball, *cap) : std::vector<PlacedIon>{};
  ball.radius += margin;
  // Only within the ball is every ion sure to be in the table as itself.
  if (!capped.empty())
    ball.radius =
        std::max(ball.radius, static_cast<double>(norm(capped.back().position - ball.centre)) + solid.bond / 10);

  warn_of_torn_groups(solid, cluster, capped, ball, notices);
  auto [table, error] = measured_table(model, ball, threads);
  std::vector<PlacedIon> set_apart = cluster;
  append(set_apart, capped);
  std::vector<Charge> charges = without_cluster(table, ball.centre, set_apart, model);
  std::ranges::stable_sort(charges, {}, [](const Charge& charge) { return norm(position_of(charge)); });
  std::vector<std::string> elements = elements_of(charges, ball, solid);
  Wide net = IonLists{set_apart, {}}.net_charge();
  for (const Charge& charge : charges) net += charge.q;
  if (cap && net != 0) {
    neutralize(charges, net, ball, model);
    error += neutralizing_share * model.tolerance();
  }

  PointCharges result = listed(charges, ball);
  elements.resize(charges.size(), "X");
  result.elements = std::move(elements);
  result.excluded = as_point_ions(cluster);
  if (cap) result.capped = as_point_ions(capped);
  result.cluster_charge = static_cast<double>(std::round(1e12L * IonLists{cluster, {}}.net_charge()) / 1e12L) + 0.0;
  result.error = error * solid.potential();
  result.summary += fmt::format(
      "with the {} ions left out, they{} give the potential {}, with an error of at most {:.1e}{}. The cluster's "
      "charge is {:+.12g}{}",
      cluster.size(), cap ? fmt::format(" and {} capped cations", capped.size()) : "", region_of(ball, solid),
      *result.error, solid.units == Units::volt ? " V" : "", result.cluster_charge,
      cap ? ", and the whole is neutral" : "");
  return result;
}

}  // namespace potmap
