// A charge table gives the potential throughout a ball, so the series of its charges is that of the solid. An error e
// on a sphere of radius d puts at most sqrt(2 l + 1) e / d^l into a coefficient.
#include "host/spectroscopy/crystal_field.h"

#include <algorithm>
#include <set>

#include "host/analysis/levels.h"
#include "host/analysis/point_charges.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/miller.h"
#include "host/cell/symmetry.h"
#include "host/solid/selection.h"
#include "host/spectroscopy/rare_earths.h"
#include "host/spectroscopy/site_symmetry.h"
#include "host/spectroscopy/solid_harmonics.h"

namespace potmap {
namespace {

/// In angstrom. A point this near to an ion is meant to be on it.
constexpr double same_place = 0.01;
/// In bonds: how far the ions are listed one by one.
constexpr double listed_reach = 8;

Wide3 place_of_site(const Solid& solid, const std::string& name, Notices& notices) {
  const Body& body = solid.first();
  const Cell& cell = body.spec.cell;
  if (body.spec.has_shape() || !body.spec.defects.empty())
    return body.frame.to_solid(
        select_ions(body, {.kind = {name}, .where = option("site")}, body.upright).front().position);
  std::vector<std::size_t> named;
  for (const auto member : {&Ion::label, &Ion::element})
    for (std::size_t n = named.empty() ? 0 : cell.ions.size(); n < cell.ions.size(); ++n)
      if (lowercase(cell.ions[n].*member) == lowercase(name)) named.push_back(n);
  if (named.empty()) {
    const std::vector<std::string> labels = mapped(cell.ions, &Ion::label);
    const std::set<std::string> distinct(labels.begin(), labels.end());
    refuse(option("site"), "no ion has the label or element '{}'. {}", excerpt(name),
           suggest(name, {distinct.begin(), distinct.end()}));
  }
  const Wide3 place = body.frame.to_solid(orthogonalize(cell.ions[named[0]].at, body.lattice));
  const std::vector<int> groups = symmetry_of(cell, usual_precision).first_equivalent;
  if (std::ranges::any_of(
          named, [&](std::size_t n) { return groups.empty() ? n != named[0] : groups[n] != groups[named[0]]; }))
    notices.push_back(warning(option("site"),
                              "not all of the {} ions '{}' are alike. The first is taken, at {}; {} takes any other.",
                              named.size(), name, show(narrow(place)), option("at")));
  return place;
}

Wide3 centre_of_field(const Solid& solid, const CrystalFieldSettings& what, Notices& notices) {
  if (what.site.empty() != what.at.has_value())
    refuse("", "the crystal field needs either {} or {}. Give one.", option("site"), option("at"));
  if (!what.at) return place_of_site(solid, std::string(trim(what.site)), notices);
  const Wide3 point = widen(vector_of(*what.at));
  const std::vector<PlacedIon> near = solid.ions_near(point, solid.bond / 4);
  if (near.empty()) return point;
  const auto apart = static_cast<double>(norm(near.front().position - point));
  if (apart * solid.length_unit > same_place) {
    notices.push_back(warning(option("at"),
                              "the point is only {:.3g} {} from the {} at {}, which then rules the field. For that "
                              "ion's own, give its position.",
                              apart, solid.length_name(), near.front().element, show(narrow(near.front().position))));
    return point;
  }
  if (apart > solid.resolution())
    notices.push_back(
        note("the point is moved by {:.2g} {}, onto the {} there.", apart, solid.length_name(), near.front().element));
  return near.front().position;
}

WideBasis axes_of_field(const Solid& solid, const CrystalFieldSettings& what, Notices& notices) {
  const auto direction = [&](const std::vector<std::int64_t>& indices, const char* name) {
    return unit(combine(direction_indices(indices, solid.first().spec.cell, option(name), notices), solid.lattice()));
  };
  const auto across = [](const Wide3& vector, const Wide3& axis) { return vector - dot(vector, axis) * axis; };
  constexpr Wide parallel = 1e-6L;
  Wide3 z = what.z.empty() ? Wide3{0, 0, 1} : direction(what.z, "z");
  Wide3 x = what.x.empty() ? Wide3{1, 0, 0} : direction(what.x, "x");
  if (norm(across(x, z)) < parallel) {
    if (!what.x.empty())
      refuse(option("x"), "this direction runs along z. Give one that is normal to it, or set {} too.", option("z"));
    x = {0, 1, 0};
  }
  if (!what.x.empty() && std::abs(dot(x, z)) > parallel)
    notices.push_back(warning(option("x"), "this direction is not normal to z. Only its part across z is taken."));
  x = unit(across(x, z));
  return {x, cross(z, x), z};
}

/// Sums series about one point, in one frame, as bare sums.
class FieldAtPoint {
 public:
  FieldAtPoint(const Solid& solid, const Wide3& centre, const WideBasis& axes, int threads)
      : solid_(solid), ball_{centre, solid.bond}, axes_(axes), threads_(threads) {}

  /// Of all but the ion at the centre, in the frame.
  [[nodiscard]] std::vector<PlacedIon> ions_within(Wide radius) const {
    std::vector<PlacedIon> ions = solid_.ions_near(ball_.centre, radius);
    for (PlacedIon& ion : ions) ion.position = project(axes_, ion.position - ball_.centre);
    std::erase_if(ions, [&](const PlacedIon& ion) { return norm(ion.position) < solid_.resolution(); });
    return ions;
  }

  /// A background adds only a term in r^2, which is no harmonic.
  [[nodiscard]] HarmonicSeries of_model(const Model& model) const {
    const ChargeTable table = table_of_all(model, ball_, solid_.bond, [&](const PieceTables& piece) {
      const ChargeTable own = piece.build({ball_, Order::potential, threads_});
      return ChargeTable({own.charges()->begin(), own.charges()->begin() + own.point_charges()}, ball_.radius,
                         solid_.bond);
    });
    HarmonicSeries series{};
    for (const Charge& charge : *table.charges())
      if (norm(position_of(charge)) > solid_.resolution())
        add_charge(series, project(axes_, widen(position_of(charge))), charge.q);
    return series;
  }

  /// Each element of the bulk in the background that makes it neutral, as Ewald's sum has it; with its single defects.
  [[nodiscard]] std::map<std::string, HarmonicSeries> of_sublattices(double tolerance) const {
    const Body& body = solid_.first();
    std::map<std::string, Cell> cells;
    for (Ion ion : body.spec.cell.ions) {
      ion.at += fractionalize(narrow(body.frame.shift), dual(narrow(solid_.lattice())));
      Cell& cell =
          cells.try_emplace(ion.element, Cell{.lattice = narrow(solid_.lattice()), .background = true}).first->second;
      if (ion.charge != 0) cell.ions.push_back(std::move(ion));
    }
    std::map<std::string, HarmonicSeries> shares;
    Notices unheard;
    for (auto& [element, cell] : cells)
      shares[element] =
          cell.ions.empty() ? HarmonicSeries{} : of_model(*make_model({{{std::move(cell)}}, tolerance, {}}, unheard));
    if (body.changes)
      body.changes->for_each([&](const PlacedIon& ion, int sign) {
        const Wide3 offset = project(axes_, body.frame.to_solid(ion.position) - ball_.centre);
        if (norm(offset) > solid_.resolution()) add_charge(shares[ion.element], offset, sign * ion.charge);
      });
    return shares;
  }

 private:
  const Solid& solid_;
  Ball ball_;
  WideBasis axes_;
  int threads_;
};

std::map<std::string, HarmonicSeries> by_element(const std::vector<PlacedIon>& ions) {
  std::map<std::string, HarmonicSeries> shares;
  for (const PlacedIon& ion : ions) add_charge(shares[ion.element], ion.position, ion.charge);
  return shares;
}

HarmonicSeries total_of(const std::map<std::string, HarmonicSeries>& shares) {
  HarmonicSeries total{};
  for (const auto& [element, share] : shares) std::ranges::transform(total, share, total.begin(), std::plus());
  return total;
}

/// Whether the potential at the distance of a bond is as symmetric as an operation needs, beyond what rounded
/// coordinates leave. So a distant defect or face counts once it is felt.
bool keeps_series(const HarmonicSeries& series, const WideBasis& turn, const Scale& scale) {
  return std::ranges::all_of(
      std::array{Wide3{1, 2, 3}, Wide3{-3, 1, 0.5L}, Wide3{0.7L, -3, -2}}, [&](const Wide3& probe) {
        const HarmonicSeries before = harmonics_of(unit(probe)), after = harmonics_of(unit(combine(probe, turn)));
        Wide change = 0;
        for (int l = 1; l <= highest_rank; ++l)
          for (int n = place_in_series(l, -l); n <= place_in_series(l, l); ++n)
            change += series[n] * (after[n] - before[n]) * std::pow(scale.bond / 2, l);
        return std::abs(change) < 1e-3 * scale.bare_potential();
      });
}

Wide reach_of_all_ions(const Solid& solid, const Wide3& centre) {
  Wide reach = 0;
  for (const Body& body : solid.bodies)
    for (const PlacedIon& ion : body.changes.value().added)
      reach = std::max(reach, norm(body.frame.to_solid(ion.position) - centre));
  return reach;
}

}  // namespace

CrystalField crystal_field_of(const Model& model, const CrystalFieldSettings& what, int threads, Notices& notices) {
  const Solid& solid = model.solid();
  solid.require_point_charges("a crystal field needs");
  const std::optional<ShellFactors> shell = shell_factors(what, notices);
  const Wide3 centre = centre_of_field(solid, what, notices);
  model.check_points({centre}, "the site lies", notices);
  const WideBasis axes = axes_of_field(solid, what, notices);
  const FieldAtPoint sums(solid, centre, axes, threads);
  CrystalField field{triple_of(centre), "", {triple_of(axes[0]), triple_of(axes[1]), triple_of(axes[2])}};
  for (const PlacedIon& ion : solid.ions_near(centre, solid.resolution())) field.site = ion.element;

  const bool is_listed_whole = what.within || solid.form() == Form::finite;
  const Wide reach = what.within       ? *what.within
                     : is_listed_whole ? reach_of_all_ions(solid, centre)
                                       : listed_reach * solid.bond;
  const std::vector<PlacedIon> ions = sums.ions_within(reach);
  if (what.within && ions.empty()) refuse(option("within"), "no other ion is so near. Raise it.");
  const Body& body = solid.first();
  const bool has_sublattices = !is_listed_whole && model.form() == Form::bulk && solid.bodies.size() == 1 &&
                               body.layers.empty() && body.rows.empty();
  std::map<std::string, HarmonicSeries> shares =
      has_sublattices ? sums.of_sublattices(model.tolerance()) : by_element(ions);
  const HarmonicSeries shared = total_of(shares), series = is_listed_whole ? shared : sums.of_model(model);
  if (!is_listed_whole && !has_sublattices) {
    std::ranges::transform(series, shared, shares["beyond"].begin(), std::minus());
    field.shared_within = static_cast<double>(reach);
  }
  constexpr double symmetry_precision = 2e-3;  // in angstrom
  field.symmetry =
      ions.empty()
          ? "not determined, so far from the ions"
          : point_group_of(ions, symmetry_precision / solid.length_unit, is_listed_whole,
                           [&](const WideBasis& turn) { return is_listed_whole || keeps_series(series, turn, solid); });

  for (int l = 0; l <= highest_rank; ++l)
    for (int m = -l; m <= l; ++m) {
      const auto in_units = [&](const HarmonicSeries& own) {
        return static_cast<double>(solid.coulomb() * own[place_in_series(l, m)]);
      };
      const double error =
          model.tolerance() *
          std::max(std::sqrt(2 * l + 1) * solid.potential() / std::pow(solid.bond, l), std::abs(in_units(series)));
      CrystalField::Coefficient& term =
          field.coefficients.emplace_back(CrystalField::Coefficient{l, m, in_units(series), error});
      for (const auto& [name, share] : shares) term.shares[name] = in_units(share);
    }
  if (shell) add_parameters(field, *shell, coulomb_constant / solid.coulomb() / solid.length_unit, solid.length_unit);
  return field;
}

}  // namespace potmap
