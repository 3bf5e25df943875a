// How a TableBuilder starts: it chooses the taper and the remainder that a solid needs, or refuses the solid.
#include <algorithm>

#include "host/base/quadrature.h"
#include "host/crystal/lattice.h"
#include "host/crystal/terminations.h"
#include "host/table/builder.h"

namespace potmap {
namespace {

/// Rock salt with only {100} faces: every open side ends in whole rows.
std::optional<Chains> unit_axes_of(const Solid& solid) {
  std::optional<Chains> chains = chains_of(solid);
  if (!chains || !chains->rock_salt) return std::nullopt;
  for (const SharedPlane& plane : solid.base.planes()) {
    const Int3 along = nearest_integers(2.L * project(chains->cube, plane->normal));
    if ((along.x != 0) + (along.y != 0) + (along.z != 0) != 1) return std::nullopt;
  }
  return chains;
}

/// For the two shortest vectors of a plane, shortest first.
Wide longest_wave_in_plane(const Wide3& a, const Wide3& b) { return norm(cross(a, b)) / norm(a); }

/// Around a corner there is no remainder to be had, so its edges and faces must need none. Returns the longest
/// wavelength of charge along them.
Wide longest_wave_at_corner(const Solid& solid) {
  const Motif& motif = solid.motif;
  const auto refuse_charged = [&](const std::string& what) {
    refuse(solid.base.planes().back()->where,
           "potmap cannot reach the tolerance at this corner or kink, because {} are charged. Close the shape into a "
           "finite pit, island or cluster instead.",
           what);
  };
  Wide longest = norm(motif.lattice[2]);
  for (const Int3& edge : solid.base.edge_directions())
    for (const Shape& far : {solid.base.far_along(edge), solid.base.far_along(-edge)}) {
      const Wide3 period = combine(edge, motif.lattice);
      if (far.periodicity() == 1) {
        if (!sites_in_charged_rows(solid, edge).empty())
          refuse_charged("the rows of ions along its edge " + show(narrow(period)));
        longest = std::max(longest, norm(period));
      } else if (far.periodicity() == 2) {
        const SharedPlane face = far.planes().front();
        const std::vector<Layer> layers = top_repeat(motif, *face, 1e-5 * solid.slack());
        if (std::any_of(layers.begin(), layers.end(),
                        [](const Layer& layer) { return std::abs(layer.charge) >= polar_limit; }))
          refuse_charged("the layers of its face " + show_miller(face->given_miller));
        const WideBasis cell = transformed(plane_basis(face->miller, motif.lattice), motif.lattice);
        longest = std::max(longest, longest_wave_in_plane(cell[0], cell[1]));
      }
    }
  return longest;
}

}  // namespace

TableBuilder::TableBuilder(std::shared_ptr<const Solid> shared, double tolerance, std::optional<Summation> summation)
    : solid_(std::move(shared)), tolerance_(tolerance), summation_(std::move(summation)) {
  const Shape& base = solid_->base;
  if (summation_)
    paper_estimate_ = estimate_paper_table(*solid_, *summation_);
  else
    periods_ = solid_->periods();
  fill_ = base.empty ? 0 : base.planes().empty() ? 1 : 0.5;
  if (base.empty) return;
  corners_ = base.vertices();
  unit_axes_ = unit_axes_of(*solid_);
  if (base.periodicity() == 2 && Stack(*solid_, base).intervals().empty())
    refuse(base.planes().front()->where, "the shape leaves no ions. Check the signs of 'miller' and 'at'.");
  if (!unit_axes_) choose_radial_taper();
  if (base.periodicity() < 2 && !summation_) confirm_by_two_sizes();
}

void TableBuilder::choose_radial_taper() {
  const Solid& solid = *solid_;
  const Motif& motif = solid.motif;
  const int beta = taper_beta(tolerance_);
  const auto width_for = [&](Wide wavelength) { return static_cast<double>(beta * wavelength / wide_pi); };
  const std::vector<Wide3> periods = solid.periods();
  if (periods.size() == 3) {
    // In a long thin cell, the long waves are those between its layers. Sheets take them out of the taper's way.
    const double negligible = std::exp(-beta) * solid.largest_charge / solid.bond / 2;
    const Int3 layers = widest_planes(motif);
    const double start = 1.6 * std::cbrt(static_cast<double>(motif.volume()));
    std::vector<Tier> plain = bulk_tiers(motif, beta, bulk_taper_width(motif, beta, negligible, {}));
    tiers_ = bulk_tiers(motif, beta, bulk_taper_width(motif, beta, negligible, layers));
    remainder_ = make_sheets(Stack(solid, layers));
    if (charges_in(plain, start) < charges_in(tiers_, start) + remainder_->cost()) {
      tiers_ = std::move(plain);
      remainder_.reset();
    }
  } else if (periods.size() == 2) {
    tiers_ = {{motif, width_for(longest_wave_in_plane(periods[0], periods[1]))}};
    remainder_ = make_sheets(Stack(solid, solid.base));
  } else if (periods.size() == 1) {
    tiers_ = {{motif, width_for(norm(periods[0]))}};
    remainder_ = make_rows(solid, tolerance_);
  } else {
    tiers_ = {{motif, width_for(longest_wave_at_corner(solid))}};
  }
}

/// The charges say that the sum converges; two tables of different size must agree that it has.
void TableBuilder::confirm_by_two_sizes() const {
  const Solid& solid = *solid_;
  const Shape& base = solid.base;
  const Wide3 place = corners_.empty() ? base.edge_points(base.edge_directions().front()).front() : corners_.front();
  const Ball ball{place, solid.bond};
  const double beyond = estimate(ball.radius, Order::potential).condense_beyond;
  std::array<ChargeTable, 2> tables{build(ball, Order::potential, beyond, 1, 1),
                                    build(ball, Order::potential, beyond, 1.3, 1)};
  const auto potential = [&](const ChargeTable& table, const Vec3& point) {
    Wide sum = 0;
    for (const Charge& charge : *table.charges()) sum += charge.q / norm(widen(position_of(charge) - point));
    return sum;
  };
  for (const Vec3& direction : {Vec3{0.31, 0.43, 0.59}, Vec3{-0.67, 0.23, -0.37}, Vec3{0.19, -0.71, -0.29}}) {
    const Wide first = potential(tables[0], solid.bond * direction),
               second = potential(tables[1], solid.bond * direction);
    const Wide error = std::abs(first - second) / std::max<Wide>(std::abs(first), solid.largest_charge / solid.bond);
    if (!(error <= tolerance_))
      refuse(base.planes().back()->where,
             "potmap cannot reach the tolerance of {:g} for this shape: tables of two sizes differ by {:.1e}. Loosen "
             "'tolerance', or give the coordinates and charges in full.",
             tolerance_, static_cast<double>(error));
  }
}

}  // namespace potmap
