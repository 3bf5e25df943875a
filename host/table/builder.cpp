#include "host/table/builder.h"

#include <algorithm>
#include <limits>
#include <numbers>
#include <random>

#include "host/base/limits.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

constexpr int default_unit = 13;
/// In radii of the ball. Any closer, and the shell would need more degrees than the kernels have.
constexpr double closest_shell = 1.5;
constexpr double unbounded = std::numeric_limits<double>::infinity();

double ball_volume(double radius) { return 4 * std::numbers::pi / 3 * radius * radius * radius; }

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

}  // namespace

/// Keeps the charges near the ball, and streams the others into the expansion.
class TableBuilder::Collector {
 public:
  Collector(const Reach& reach, double beyond, const Basis& frame) : far(reach, beyond, frame) {}

  void add(const Vec3& position, double q) {
    const double distance = norm(position);
    if (distance < far.radius())
      near.push_back(charge_at(position, q));
    else
      far.add(position, distance, q);
  }

  /// Calls fill(part, slice) for every slice. They are dealt into a number of parts that follows from the work alone,
  /// so that the table's bits do not depend on the threads.
  void add_slices(std::int64_t slices, double ions, int threads,
                  const std::function<void(Collector&, std::int64_t)>& fill) {
    const auto count = static_cast<std::int64_t>(std::clamp(ions / 2e4, 1.0, 32.0));
    std::vector<std::unique_ptr<Collector>> parts(count);
    parallel_for(count, threads, [&](std::int64_t index, int) {
      parts[index] = std::make_unique<Collector>(far.reach(), far.radius(), far.frame());
      for (std::int64_t slice = index; slice < slices; slice += count) {
        throw_if_cancelled();
        fill(*parts[index], slice);
      }
      parts[index]->far.flush_all();
    });
    for (const auto& part : parts) {
      near.insert(near.end(), part->near.begin(), part->near.end());
      far.absorb(part->far);
    }
  }

  std::vector<Charge> near;
  Expansion far;
};

/// How many sites RU-13's taper must stay from the ball. A tapered face is a checkerboard, whose potential falls by
/// exp(-pi sqrt 2) with each step. An edge is a single chain, and its tapered end falls only as 12! / (2^12 r^13).
double TableBuilder::unit_margin() const {
  if (solid_->base.periodicity() >= 2)
    return std::max(1.5, std::log(0.05 / tolerance_) / (std::numbers::pi * std::numbers::sqrt2));
  const double edges = 2.0 * static_cast<double>(solid_->base.planes().size());
  return std::max(1.5, std::pow(5 * edges * std::tgamma(default_unit) / 4096 / tolerance_, 1.0 / default_unit) - 5);
}

/// A corner has a charge of its own, so it must lie where the taper has not begun.
double TableBuilder::corner_distance(const Wide3& centre) const {
  Wide distance = 0;
  for (const Wide3& corner : corners_) distance = std::max(distance, norm(corner - centre));
  return static_cast<double>(distance);
}

/// Against Fourier series, vicinal faces err by up to 1e-13 where the taper is 400 bonds wide.
double TableBuilder::rounding_error() const {
  return tiers_.empty() || solid_->base.periodicity() == 3 ? 0 : 1e-13 * tiers_.back().width / (350 * solid_->bond);
}

TableBuilder::Estimate TableBuilder::estimate(double radius, Order order) const {
  const Solid& solid = *solid_;
  const Reach reach{radius, solid.bond, solid.largest_charge, {tolerance_, order}};
  const auto density = static_cast<double>(solid.motif.sites.size() / solid.motif.volume());
  Estimate best{0, unbounded, 0, density};
  for (double ratio = closest_shell; ratio < 8; ratio *= 1.08) {
    const double beyond = std::max(ratio * radius, radius + 1.5 * solid.bond);
    const double charges = fill_ * (density * ball_volume(beyond)) + 2 * std::pow(reach.degree(beyond) - 1, 2);
    if (charges < best.charges) best = {beyond, charges, 0, density};
  }
  if (summation_)
    best.ions = paper_estimate_ * fill_;
  else if (unit_axes_)
    best.ions = std::pow(2 * (radius / solid.bond + unit_margin()) + 2 * default_unit - 2, 3) * fill_;
  else
    best.ions = charges_in(tiers_, best.condense_beyond) * fill_ + (remainder_ ? remainder_->cost() : 0);
  best.charges = solid.base.empty ? 0 : std::min(best.charges, summation_ ? best.ions : unbounded);
  best.charges += static_cast<double>(solid.added.size() + solid.removed.size());
  return best;
}

void TableBuilder::check_size(const Ball& ball, Order order) const {
  if (summation_ || solid_->base.empty) return;
  const Estimate size = estimate(ball.radius, order);
  const double start = std::max(size.condense_beyond, corner_distance(ball.centre));
  const double outer = start + (tiers_.empty() ? 0 : tiers_.back().width);
  if (size.density * ball_volume(outer) < limits::table_charges) return;
  const double stored =
      size.density * ball_volume(size.condense_beyond) * fill_of(solid_->base, {ball.centre, size.condense_beyond});
  const double all = tiers_.empty() ? size.density * ball_volume(outer) : charges_in(tiers_, start);
  const double walked = std::max(all * fill_of(solid_->base, {ball.centre, outer}),
                                 static_cast<double>(ball_volume(outer) / solid_->motif.volume()));
  if (stored > limits::table_charges || walked > limits::streamed_ions)
    refuse(solid_->spec.cell.where,
           "the charge table would hold {:.2g} charges, drawn from {:.2g} ions; the limits are {:g} and {:g}. Use a "
           "smaller region, nearer to any corner, a simpler face or a looser tolerance.",
           stored, walked, limits::table_charges, limits::streamed_ions);
}

ChargeTable TableBuilder::build(const Ball& ball, Order order, int threads) const {
  return build(ball, order, estimate(ball.radius, order).condense_beyond, 1, threads);
}

ChargeTable TableBuilder::build_smallest(const Ball& ball, int threads) const {
  const double guess = estimate(ball.radius, Order::potential).condense_beyond;
  ChargeTable best = build(ball, Order::potential, guess, 1, threads);
  for (const double factor : {0.75, 0.82, 0.9, 1.1}) {
    if (factor * guess < std::max(closest_shell * ball.radius, ball.radius + solid_->bond)) continue;
    if (ChargeTable other = build(ball, Order::potential, factor * guess, 1, threads); other.size() < best.size())
      best = std::move(other);
  }
  return best;
}

ChargeTable TableBuilder::build_whole(const Ball& ball) const { return build(ball, Order::potential, unbounded, 1, 1); }

ChargeTable TableBuilder::build(const Ball& ball, Order order, double beyond, double stretch, int threads) const {
  check_size(ball, order);
  const Solid& solid = *solid_;
  const Reach reach{ball.radius, solid.bond, solid.largest_charge, {tolerance_, order}};
  Collector collector(reach, beyond, remainder_ ? narrow(frame_around(remainder_->axis())) : identity<double>());
  if (summation_)
    collect_paper_table(collector, ball);
  else if (unit_axes_)
    collect_unit_box(collector, ball, stretch, threads);
  else if (!solid.base.empty)
    collect_ball(collector, ball, stretch, threads);
  for (const Charge& charge : collector.far.equivalent_charges()) collector.near.push_back(charge);
  return {std::move(collector.near), ball.radius, solid.bond};
}

void TableBuilder::collect_paper_table(Collector& collector, const Ball& ball) const {
  std::call_once(paper_built_, [&] { paper_table_ = paper_table(*solid_, *summation_); });
  for (const Charge& charge : paper_table_) collector.add(narrow(widen(position_of(charge)) - ball.centre), charge.q);
}

/// A box of rock salt whose weights are the product of RU-13's taper along each of its three axes.
void TableBuilder::collect_unit_box(Collector& collector, const Ball& ball, double stretch, int threads) const {
  const Chains& chains = *unit_axes_;
  const RepeatUnit unit(default_unit);
  const WideBasis to_sites = dual(chains.cube);
  std::vector<Wide3> inside = corners_;
  inside.push_back(ball.centre);
  const Box sites = box_around(inside, to_sites).grown(ball.radius / solid_->bond + stretch * unit_margin());

  std::array<std::vector<double>, 3> weights;
  Int3 first;
  for (int axis = 0; axis < 3; ++axis) {
    const Wide offset = dot(to_sites[axis], chains.origin);
    const std::int64_t low = std::llrint(std::floor(sites.low[axis] - offset)) - unit.after() + 1;
    std::int64_t high = std::llrint(std::ceil(sites.high[axis] - offset)) + unit.before() - 1;
    high += (high - low) % 2;
    first[axis] = low - unit.before();
    for (std::int64_t x = first[axis]; x <= high + unit.after(); ++x)
      weights[axis].push_back(x % 2 == 0 ? unit.weight(x, low, high) : -unit.weight(x, low, high));
  }
  const Shape& base = solid_->base;
  const bool whole = base.planes().empty();
  const auto ions = static_cast<double>(weights[0].size() * weights[1].size() * weights[2].size());
  collector.add_slices(std::ssize(weights[2]), ions, threads, [&](Collector& part, std::int64_t k) {
    for (std::int64_t j = 0; j < std::ssize(weights[1]); ++j) {
      const Wide3 start = chains.origin + combine(first + Int3{0, j, k}, chains.cube);
      for (std::int64_t i = 0; i < std::ssize(weights[0]); ++i) {
        const Wide3 position = start + static_cast<Wide>(i) * chains.cube[0];
        if (whole || base.contains(position))
          part.add(narrow(position - ball.centre), chains.charge * weights[0][i] * weights[1][j] * weights[2][k]);
      }
    }
  });
}

void TableBuilder::collect_ball(Collector& collector, const Ball& ball, double stretch, int threads) const {
  const double start = std::max(collector.far.radius(), corner_distance(ball.centre));
  const auto taper_of = [&](const Tier& tier) {
    return RadialTaper{SmoothStep::with(taper_beta(tolerance_)), start, stretch * tier.width, stretch};
  };
  for (std::size_t n = 0; n < tiers_.size(); ++n)
    collect_tier(collector, tiers_[n].motif, ball.centre, taper_of(tiers_[n]),
                 n == 0 ? std::nullopt : std::optional(taper_of(tiers_[n - 1])), threads);
  if (remainder_) remainder_->add_to(collector.far, ball.centre, taper_of(tiers_.back()));
}

/// The weight is what `taper` keeps, less what the `inner` tier has already supplied.
void TableBuilder::collect_tier(Collector& collector, const Motif& motif, const Wide3& centre, const RadialTaper& taper,
                                const std::optional<RadialTaper>& inner, int threads) const {
  const double beyond = collector.far.radius();
  const Shape& base = solid_->base;
  const BallWalk walk(motif, base, {centre, taper.end()});
  const auto ions = static_cast<double>(ball_volume(taper.end()) / motif.volume() * motif.sites.size());
  collector.add_slices(walk.slices(), ions, threads, [&](Collector& part, std::int64_t slice) {
    std::uint32_t walked = 0;
    walk.slice(slice, [&](const Site& site, const Int3& cell, const Vec3& offset) {
      if (++walked % (1U << 18) == 0) throw_if_cancelled();
      const double distance = norm(offset);
      const double charge =
          base.compensations.empty() ? site.charge : base.charge_of(motif, site, centre + widen(offset));
      if (distance >= beyond)
        part.far.add(offset, distance, charge * (taper.weight(distance) - (inner ? inner->weight(distance) : 0)));
      else if (!inner)
        part.near.push_back(charge_at(narrow(motif.position(site, cell) - centre), charge));
    });
  });
}

}  // namespace potmap
