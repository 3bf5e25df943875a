#include "host/run/tables.h"

#include <algorithm>
#include <numbers>

#include "host/base/limits.h"
#include "host/base/text.h"
#include "host/job/points.h"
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

std::vector<Wide3> read_positions(const std::string& path, Notices& notices) {
  const std::string text = read_text(path, limits::structure_bytes, "--exclude");
  if (structure_format(path, text) != StructureFormat::xyz) return parse_points(text, path, notices);
  const Structure structure = parse_structure({path, plain_spacing(text), {"", "none"}, notices});
  std::vector<Wide3> positions;
  for (const StructureSite& site : structure.sites) positions.push_back(combine(site.at, widen(structure.lattice)));
  return positions;
}

}  // namespace

ExportedTable table_of(const Job& job, int threads) {
  const Solid& solid = job.solid();
  std::vector<Wide3> corners;
  for (const MapSpec& map : job.maps)
    for (const Wide3& corner : map.grid().corners()) corners.push_back(corner);
  if (corners.empty()) corners = Grid{{}, narrow(solid.lattice), {2, 2, 2}}.corners();
  Ball ball = Zones(corners).ball({});
  ball.radius = std::max(ball.radius, solid.bond / 2);
  const ChargeTable table = job.builder->made_of_units() ? job.builder->build_whole(ball)
                                                         : job.builder->build(ball, Order::potential, threads);
  // A table of units lists each site once, so there every removed ion has to be found.
  const ChargeTable all_near(*table.charges(), ball.radius, std::numeric_limits<double>::infinity());
  return {*with_changes(all_near, solid, ball.centre).charges(), ball, 0, {}};
}

std::vector<PlacedIon> read_cluster(const Solid& solid, const std::string& what, Notices& notices) {
  std::vector<double> sphere;
  for (const std::string_view field : split(what, ", "))
    if (const std::optional<double> number = parse_number(field)) sphere.push_back(*number);
  if (sphere.size() == 4 && split(what, ", ").size() == 4) {
    if (!(sphere[3] >= 0 && sphere[3] <= 30 * solid.bond) ||
        norm(Vec3{sphere[0], sphere[1], sphere[2]}) > limits::coordinate)
      refuse("--exclude", "the sphere is out of range. Use a radius from 0 to {:.4g}.", 30 * solid.bond);
    std::vector<PlacedIon> ions = solid.ions_near({sphere[0], sphere[1], sphere[2]}, sphere[3]);
    if (ions.empty()) refuse("--exclude", "the sphere holds no ion. Move it, or make it larger.");
    return ions;
  }
  std::vector<PlacedIon> ions;
  for (const Wide3& position : read_positions(what, notices)) {
    const std::vector<PlacedIon> near = solid.ions_near(position, 0.1 * solid.bond);
    if (near.empty())
      refuse(what,
             "there is no ion within {:.3g} {} of {}. List only ions of the crystal, in the job's frame and units.",
             0.1 * solid.bond, solid.length_name(), show(narrow(position)));
    if (std::any_of(ions.begin(), ions.end(), [&](const PlacedIon& ion) { return ion.position == near[0].position; }))
      refuse(what, "the ion at {} is listed twice. Keep one of the two.", show(narrow(position)));
    ions.push_back(near[0]);
  }
  return ions;
}

ExportedTable embedding_of(const Job& job, const std::vector<PlacedIon>& cluster, double margin, int threads) {
  const Solid& solid = job.solid();
  const double tolerance = job.builder->tolerance();
  std::vector<Wide3> positions(cluster.size());
  std::transform(cluster.begin(), cluster.end(), positions.begin(), [](const PlacedIon& ion) { return ion.position; });
  Ball ball = Zones(positions).ball({});
  ball.radius += margin;

  const auto builder_at = [&](double own) {
    return TableBuilder(job.builder->shared_solid(), own, job.builder->summation());
  };
  const TableBuilder finest = builder_at(std::max(limits::tightest_tolerance, 1e-3 * tolerance));
  const std::vector<double> right = potentials_on_surface(finest.build(ball, Order::potential, threads), threads);
  // The builder keeps a margin for any place in any crystal. Here the error can be measured, so use that margin up.
  for (double looser = 16;; looser /= 2) {
    const ChargeTable table = builder_at(looser * tolerance).build_smallest(ball, threads);
    const std::vector<double> values = potentials_on_surface(table, threads);
    double error = 0;
    for (std::size_t n = 0; n < values.size(); ++n)
      error = std::max(error, std::abs(values[n] - right[n]) * solid.bond / solid.largest_charge);
    error =
        1.25 * error + 0.1 * finest.tolerance();  // for what lies between the samples, and the yardstick's own error
    if (error > tolerance && looser > 1) continue;

    const ChargeTable whole = with_changes(table, solid, ball.centre);
    std::vector<Charge> charges = *whole.charges();
    for (const PlacedIon& ion : cluster) {
      const int index = whole.find(narrow(ion.position - ball.centre), solid.slack());
      // Only the paper's table can lack an ion, or hold a part of it.
      if (const auto& finite = job.builder->summation(); finite && (index < 0 || charges[index].q != ion.charge))
        refuse(finite->where,
               "the cluster's {} at {} lies in or beyond the border of the {}-shell table. Use more shells, or remove "
               "'summation'.",
               ion.element, show(narrow(ion.position)), finite->shells);
      if (ion.charge != 0) charges.at(index).q = 0;
    }
    std::erase_if(charges, [](const Charge& charge) { return charge.q == 0; });
    return {std::move(charges), ball, std::ssize(cluster), error};
  }
}

}  // namespace potmap
