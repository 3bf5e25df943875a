// Estimates, builds and confirms a tapered table.
#include "host/table/crystal_tables.h"

#include <algorithm>
#include <random>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/solid/ledge.h"
#include "kernels/costs.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// In radii of the ball. Any farther, and the ions inside the shell would outnumber the charges saved.
constexpr double farthest_shell = 8;

/// The share of a ball that the base takes, from a fixed sample of points.
double fill_of(const Shape& base, const Ball& ball) {
  std::mt19937 random(1);
  constexpr int samples = 2000;
  int inside = 0, solid = 0;
  const auto coordinate = [&] { return static_cast<Wide>(random()) / 0x1p31L - 1; };
  while (inside < samples) {
    const Wide3 offset{coordinate(), coordinate(), coordinate()};
    if (norm(offset) > 1) continue;
    ++inside;
    solid += base.contains(ball.centre + Wide{ball.radius} * offset);
  }
  return static_cast<double>(solid) / samples;
}

double thickness_of(const Shape& shape) {
  Wide thinnest = never;
  for (const SharedPlane& a : shape.cuts)
    for (const SharedPlane& b : shape.cuts)
      if (a->miller == -b->miller) thinnest = std::min(thinnest, (a->threshold + b->threshold) / norm(a->normal));
  return static_cast<double>(thinnest);
}

double ions_per_volume(const Motif& motif) { return static_cast<double>(motif.sites.size() / motif.volume()); }

/// Where there are any. The cell of a slab or wire from a file is mostly the vacuum beyond its cuts. That matters only
/// for a large one, as the table of a small one is little more than its shell.
double density_between_cuts(const CutCrystal& crystal) {
  constexpr std::size_t large_cell = 200;
  const double in_cell = ions_per_volume(crystal.motif);
  if (crystal.motif.sites.size() < large_cell) return in_cell;
  Wide taken = 1;
  for (const SharedPlane& a : crystal.base.cuts)
    for (const SharedPlane& b : crystal.base.cuts)
      if (a->miller < b->miller && a->miller == -b->miller)
        taken *= std::min<Wide>(1, a->highest_ion + b->highest_ion + crystal.bond * norm(a->normal));
  return std::max(in_cell, std::min(in_cell / static_cast<double>(taken), std::pow(crystal.bond, -3)));
}

}  // namespace

void Collector::add_slices(std::int64_t slices, double ions, int threads,
                           const std::function<void(Collector&, std::int64_t)>& fill) {
  // A share has an expansion of its own to set up and add, which takes as long as a few thousand ions.
  constexpr double ions_per_share = 2e4, most_shares = 32;
  const auto count = static_cast<std::int64_t>(std::clamp(ions / ions_per_share, 1.0, most_shares));
  std::vector<std::unique_ptr<Collector>> shares(count);
  parallel_for(count, threads, [&](std::int64_t index, int) {
    shares[index] = std::make_unique<Collector>(far.target(), far.radius(), far.frame());
    for (std::int64_t slice = index; slice < slices; slice += count) {
      throw_if_cancelled();
      fill(*shares[index], slice);
    }
    shares[index]->far.flush_all();
  });
  for (const auto& share : shares) {
    append(near, share->near);
    far.absorb(share->far);
  }
}

SharedTables crystal_tables(const SharedCrystal& crystal, double tolerance) {
  SharedTables tables = crystal->background == 0 ? unit_box_tables(crystal, tolerance) : nullptr;
  if (!tables) tables = kink_tables(crystal, tolerance);
  return tables ? tables : radial_tables(crystal, tolerance);
}

CrystalTables::CrystalTables(SharedCrystal crystal, double tolerance)
    : crystal_(std::move(crystal)),
      tolerance_(tolerance),
      periods_(crystal_->periods()),
      corners_(crystal_->base.vertices()),
      thickness_(thickness_of(crystal_->base)) {}

double CrystalTables::corner_distance(const Wide3& centre) const {
  Wide distance = 0;
  for (const Wide3& corner : corners_) distance = std::max(distance, norm(corner - centre));
  return static_cast<double>(distance);
}

// A slab of thickness t takes pi r^2 t of a ball.
double CrystalTables::fill(double radius) const {
  return crystal_->form() == Form::finite ? 0 : periods_.size() == 3 ? 1 : std::min(0.5, 0.75 * thickness_ / radius);
}

// The table holds the ions within the shell, and 2 (p - 1)^2 charges on it for a series of degree p.
TableEstimate CrystalTables::estimate(double radius, Order order) const {
  const CutCrystal& own = *crystal_;
  const TableTarget target{radius, own.bond, own.largest_charge, {tolerance_, order}};
  const double density = density_between_cuts(own);
  const auto shell_charges = [&](double beyond) { return 2 * std::pow(target.degree(beyond) - 1, 2); };
  TableEstimate best{0, never, 0, 0, density};
  constexpr double next_trial = 1.08,
                   least_gap = 1.5;  // the gap, in bonds, keeps the shell off the table's inner charges
  for (double ratio = closest_shell; ratio < farthest_shell; ratio *= next_trial) {
    const double beyond = std::max(ratio * radius, radius + least_gap * own.bond);
    if (const double charges = fill(beyond) * (density * ball_volume(beyond)) + shell_charges(beyond);
        charges < best.charges)
      best = {beyond, charges, 0, 0, density};
  }
  const Intake all = intake(radius, best.condense_beyond);
  best.ions = all.ions * fill(all.outer_radius);
  // Three quarters of the way out is about where the mean ion lies.
  const double moments = std::pow(target.degree(std::max(best.condense_beyond, 0.75 * all.outer_radius)), 2) / 2;
  best.work = cost::table + best.ions * (cost::streamed_ion + cost::moment * moments) +
              cost::shell_charge * shell_charges(best.condense_beyond) + all.other_work;
  return best;
}

void CrystalTables::check_size(const Ball& ball, Order order) const {
  const TableEstimate size = estimate(ball.radius, order);
  const Intake all = intake(ball.radius, std::max(size.condense_beyond, corner_distance(ball.centre)));
  const double density = ions_per_volume(crystal_->motif);
  if (density * ball_volume(all.outer_radius) < limits::table_charges) return;
  const Shape& base = crystal_->base;
  const double stored =
      density * ball_volume(size.condense_beyond) * fill_of(base, {ball.centre, size.condense_beyond});
  const double cells = ball_volume(all.outer_radius) / static_cast<double>(crystal_->motif.volume());
  const double walked = std::max(all.ions * fill_of(base, {ball.centre, all.outer_radius}), cells);
  if (stored > limits::table_charges || walked > limits::streamed_ions)
    refuse(crystal_->where,
           "the charge table would hold {:.2g} charges, drawn from {:.2g} ions; the limits are {:g} and {:g}. Use a "
           "smaller region, nearer to any corner, a simpler face or a looser tolerance.",
           stored, walked, limits::table_charges, limits::streamed_ions);
}

ChargeTable CrystalTables::build(const TableRequest& request) const {
  check_size(request.ball, request.order);
  const double radius = request.ball.radius;
  const double beyond =
      request.condense_beyond ? *request.condense_beyond : estimate(radius, request.order).condense_beyond;
  Collector collector({radius, crystal_->bond, crystal_->largest_charge, {tolerance_, request.order}}, beyond,
                      expansion_frame());
  collect(collector, request);
  for (const Charge& charge : collector.far.equivalent_charges()) collector.near.push_back(charge);
  return {std::move(collector.near), radius, crystal_->bond};
}

std::vector<Imbalance> CrystalTables::imbalances() const {
  return periods_.size() == 2 ? Stack(*crystal_, crystal_->base).imbalances(*crystal_) : std::vector<Imbalance>{};
}

/// At an edge or corner, tables of two sizes must agree. A wire has nothing that could keep them from it.
void CrystalTables::confirm(Notices& /*notices*/) const {
  if (periods_.size() >= 2 || crystal_->base.is_wire()) return;
  const CutCrystal& own = *crystal_;
  const Wide3 place =
      corners_.empty() ? own.base.edge_points(own.base.edge_directions().front()).front() : corners_.front();
  const int threads = scope_threads();
  std::array<std::optional<ChargeTable>, 2> tables;
  parallel_for(2, threads, [&](std::int64_t n, int) {
    tables[n] = build({{place, own.bond}, Order::potential, threads, {}, n == 0 ? 1 : 1.3});
  });
  const auto potential = [&](const ChargeTable& table, const Vec3& point) {
    Wide sum = 0;
    for (const Charge& charge : *table.charges()) sum += charge.q / norm(widen(position_of(charge) - point));
    return sum;
  };
  for (const Vec3& off_all_axes : {Vec3{0.31, 0.43, 0.59}, Vec3{-0.67, 0.23, -0.37}, Vec3{0.19, -0.71, -0.29}}) {
    const Wide first = potential(tables[0].value(), own.bond * off_all_axes),
               second = potential(tables[1].value(), own.bond * off_all_axes);
    const Wide error = std::abs(first - second) / std::max<Wide>(std::abs(first), own.bare_potential());
    if (!(error <= tolerance_))
      refuse(own.base.planes().back()->where,
             "potmap cannot reach the tolerance of {:g} for this shape: tables of two sizes differ by {:.1e}. Loosen "
             "'tolerance', or give the coordinates and charges in full.",
             tolerance_, static_cast<double>(error));
  }
}

std::vector<SharedTables> CrystalTables::split() const {
  std::call_once(split_once_, [&] {
    std::vector<SharedTables> pieces;
    for (CutCrystal& piece : terrace_and_ledge(*crystal_))
      pieces.push_back(crystal_tables(std::make_shared<const CutCrystal>(std::move(piece)), tolerance_ / 2));
    split_ = std::move(pieces);
  });
  return split_;
}

}  // namespace potmap
