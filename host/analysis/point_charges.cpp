#include "host/analysis/point_charges.h"

#include <algorithm>
#include <numbers>
#include <set>

#include "host/analysis/levels.h"
#include "host/base/limits.h"
#include "host/crystal/overlap.h"
#include "host/map/zones.h"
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

/// The tables that `build` makes of all parts, as one. Charges within `margin` of the ball can be found in it.
ChargeTable table_of_all(const Model& model, const Ball& ball, double margin,
                         const std::function<ChargeTable(const PartTables&)>& build) {
  std::optional<ChargeTable> all;
  for (const SharedTables& part : model.parts()) {
    const ChargeTable own = build(*part);
    all = ChargeTable(*(all ? merged(*all, own, {}, model.solid()) : own).charges(), ball.radius, margin);
  }
  return std::move(*all);
}

/// The table with the fewest charges, found by trying shells nearer and farther than the estimate.
ChargeTable smallest_table(const PartTables& part, const Ball& ball, double bond, int threads) {
  const double guess = part.estimate(ball.radius, Order::potential).condense_beyond;
  ChargeTable best = part.build({ball, Order::potential, threads, guess});
  for (const double factor : {0.75, 0.82, 0.9, 1.1}) {
    if (guess == never || factor * guess < std::max(closest_shell * ball.radius, ball.radius + bond)) continue;
    if (ChargeTable other = part.build({ball, Order::potential, threads, factor * guess}); other.size() < best.size())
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
    if (const auto& finite = model.summation(); finite && (index < 0 || charges[index].q != ion.charge))
      refuse(finite->where,
             "the cluster's {} at {} lies in or beyond the border of the {}-shell table. Use more shells, or remove "
             "'summation'.",
             ion.element, show(narrow(ion.position)), finite->shells);
    if (ion.charge != 0) charges.at(index).q = 0;
  }
  std::erase_if(charges, [](const Charge& charge) { return charge.q == 0; });
  return charges;
}

PointCharges listed(const std::vector<Charge>& charges, const Ball& ball) {
  PointCharges result{{}, {}, triple_of(ball.centre), ball.radius, {}, {}, fmt::format("{} charges; ", charges.size())};
  for (const Charge& charge : charges) {
    result.positions.push_back(triple_of(ball.centre + widen(position_of(charge))));
    result.charges.push_back(charge.q);
  }
  return result;
}

void require_charges_alone(const Solid& solid) {
  solid.require_point_charges("a table is made of");
  if (solid.has_background())
    refuse(solid.first().spec.cell.where,
           "no table of point charges gives the potential of a background. Use 'neutralize'{} in its place.",
           either(" (--neutralize)"));
}

std::string region_of(const Ball& ball, const Solid& solid) {
  return fmt::format("within {:.6g} {} of {}", ball.radius, solid.length_name(), show(narrow(ball.centre)));
}

}  // namespace

PointCharges table_of(const Model& model, const std::vector<MapSpec>& maps, int threads, Notices& notices) {
  const Solid& solid = model.solid();
  require_charges_alone(solid);
  std::vector<Wide3> corners;
  for (const MapSpec& map : maps)
    for (const Wide3& corner : map.grid().corners()) corners.push_back(corner);
  if (corners.empty()) corners = Grid{narrow(solid.first().frame.shift), narrow(solid.lattice()), {2, 2, 2}}.corners();
  refuse_overlaps(solid, {box_around(corners)}, notices);
  Ball ball = Zones(corners).ball({});
  ball.radius = std::max(ball.radius, solid.bond / 2);
  // A table of units lists each site once, so there every removed ion has to be found, however far.
  const ChargeTable table = table_of_all(model, ball, never, [&](const PartTables& part) {
    return part.build({ball, Order::potential, threads, part.made_of_units() ? std::optional(never) : std::nullopt});
  });
  PointCharges result = listed(*table.charges(), ball);
  result.summary += model.summation() ? "the paper's finite table"
                                      : fmt::format("they give the potential {}, to a tolerance of {:g}",
                                                    region_of(ball, solid), model.tolerance());
  return result;
}

PointCharges embedding_of(const Model& model, const std::vector<Wide3>& positions, double margin, int threads) {
  const Solid& solid = model.solid();
  require_charges_alone(solid);
  const std::vector<PlacedIon> cluster = ions_at(solid, positions);
  std::vector<Wide3> exact(cluster.size());
  std::transform(cluster.begin(), cluster.end(), exact.begin(), [](const PlacedIon& ion) { return ion.position; });
  Ball ball = Zones(exact).ball({});
  ball.radius += margin;

  const Model finest = model.with_tolerance(std::max(limits::tightest_tolerance, 1e-3 * model.tolerance()));
  const std::vector<double> right =
      potentials_on_surface(table_of_all(finest, ball, solid.bond,
                                         [&](const PartTables& part) {
                                           return part.build({ball, Order::potential, threads});
                                         }),
                            threads);
  // A table keeps a margin for any place in any crystal. Here the error can be measured, so use that margin up.
  for (double looser = 16;; looser /= 2) {
    const ChargeTable table =
        table_of_all(model.with_tolerance(looser * model.tolerance()), ball, solid.bond,
                     [&](const PartTables& part) { return smallest_table(part, ball, solid.bond, threads); });
    const std::vector<double> values = potentials_on_surface(table, threads);
    double error = 0;
    for (std::size_t n = 0; n < values.size(); ++n)
      error = std::max(error, std::abs(values[n] - right[n]) / solid.bare_potential());
    error =
        1.25 * error + 0.1 * finest.tolerance();  // for what lies between the samples, and the yardstick's own error
    if (error > model.tolerance() && looser > 1) continue;

    PointCharges result = listed(without_cluster(table, ball.centre, cluster, model), ball);
    for (const PlacedIon& ion : cluster) result.excluded.push_back({ion.element, ion.charge, triple_of(ion.position)});
    result.error = error * solid.potential();
    result.summary +=
        fmt::format("with the {} ions left out, they give the potential {}, with an error of at most {:.1e}{}",
                    cluster.size(), region_of(ball, solid), *result.error, solid.units == Units::volt ? " V" : "");
    return result;
  }
}

}  // namespace potmap
