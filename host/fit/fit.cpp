// The potential is linear in the charges, so each unknown is the factor of one map. That is the map of a unit charge on
// one group of atoms and the opposite charge on the largest group, so that any sum of them is neutral.
#include "host/fit/fit.h"

#include <algorithm>
#include <numeric>

#include "host/analysis/levels.h"
#include "host/base/least_squares.h"
#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/units.h"
#include "host/cell/symmetry.h"
#include "host/charges/charges.h"
#include "host/fit/fit_points.h"
#include "host/fit/fit_sign.h"
#include "host/map/values.h"

namespace potmap {
namespace {

/// Of the maps; a DFT program writes fewer digits.
constexpr double fit_tolerance = 1e-10;

Cell uncharged_cell(const Structure& structure) {
  Cell cell{structure.lattice, {}, structure.periodic, structure.where, {}};
  for (const auto& [at, occupants] : structure.sites)
    cell.ions.push_back({occupants.front().element, occupants.front().element, 0, at, occupants.front().where});
  return cell;
}

/// For each atom, the first that shares its charge.
std::vector<int> groups_sharing(const Cell& cell, Sharing by) {
  std::vector<int> groups(cell.ions.size());
  std::iota(groups.begin(), groups.end(), 0);
  std::map<std::string, int> first;
  if (by == Sharing::element)
    for (int& group : groups) group = first.try_emplace(cell.ions[group].element, group).first->second;
  if (by == Sharing::symmetry) groups = symmetry_of(cell, usual_precision).first_equivalent;
  if (groups.empty())
    refuse(option("by"), "no symmetry is sought among more than {} atoms. Fit by element or by atom.",
           most_ions_for_spglib);
  return groups;
}

std::optional<std::vector<double>> formal_charges(const Structure& structure) {
  try {
    Notices unheard;
    return mapped(assign_charges(structure, {}, NetCharge::refused, unheard).ions, &Ion::charge);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

/// The columns are: the constant, a slope if the potential jumps, the unknowns, the formal charges, and the grid.
class FitProblem {
 public:
  FitProblem(Engine& engine, const DftGrid& dft, Cell cell, const std::vector<int>& groups,
             std::optional<int> slope_axis)
      : engine_(engine), dft_(dft), cell_(std::move(cell)), groups_(groups), slope_axis_(slope_axis) {
    for (const int group : groups) ++sizes_[group];
    largest_ = std::ranges::max_element(sizes_, {}, [](const auto& each) { return each.second; })->first;
    for (const auto& [group, size] : sizes_)
      if (group != largest_) unknowns_.push_back(group);
    if (unknowns_.empty())
      refuse(cell_.where, "all atoms would share one charge, which is then zero. Set {} to atom.", option("by"));
    if (std::ssize(unknowns_) > limits::fitted_charges)
      refuse(option("by"), "the limit is {} charges. Fit by element or by symmetry.", limits::fitted_charges);
  }

  [[nodiscard]] int first_unknown() const { return slope_axis_ ? 2 : 1; }
  [[nodiscard]] int end_of_unknowns() const { return first_unknown() + static_cast<int>(unknowns_.size()); }
  [[nodiscard]] int columns() const { return end_of_unknowns() + 2; }

  /// Of each atom, for these factors of the first columns.
  [[nodiscard]] std::vector<double> charges(const std::vector<double>& factors) const {
    std::map<int, double> by_group;
    for (std::size_t n = 0; n < unknowns_.size(); ++n) {
      by_group[unknowns_[n]] = factors[first_unknown() + n];
      by_group[largest_] -= factors[first_unknown() + n] * sizes_.at(unknowns_[n]) / sizes_.at(largest_);
    }
    return mapped(groups_, [&](int group) { return by_group[group]; });
  }

  [[nodiscard]] std::vector<double> variances(const LeastSquares::Solution& solution) const {
    std::map<int, double> by_group;
    for (std::size_t n = 0; n < unknowns_.size(); ++n) {
      const std::vector<double>& row = solution.covariance[first_unknown() + n];
      by_group[unknowns_[n]] = row[first_unknown() + n];
      by_group[largest_] -= charges(row)[largest_] * sizes_.at(unknowns_[n]) / sizes_.at(largest_);
    }
    return mapped(groups_, [&](int group) { return std::max(0.0, by_group[group]); });
  }

  /// Some planes at a time, so that the columns of many unknowns fit into memory.
  [[nodiscard]] LeastSquares rows(const FitPoints& points, const std::optional<std::vector<double>>& formal) const {
    constexpr std::int64_t most_values = 1 << 25;
    LeastSquares problem(columns());
    const Int3& size = dft_.grid.points;
    const Blocks slabs{
        size, {size.x, size.y, std::clamp<std::int64_t>(most_values / columns() / size.x / size.y, 1, size.z)}};
    for (std::int64_t index = 0; index < slabs.count(); ++index) {
      const Block slab = slabs[index];
      const std::int64_t first = flatten(slab.first, size);
      std::vector<double> values;
      const auto add_column = [&](const auto& value_at) {
        for (std::int64_t n = 0; n < product(slab.size); ++n)
          if (points.is_used[first + n]) values.push_back(value_at(n));
      };
      const auto add_map = [&](const std::vector<double>& charges) {
        add_column([map = map_of(charges, slab)](std::int64_t n) { return map[n]; });
      };
      add_column([](std::int64_t) { return 1.0; });
      if (values.empty()) continue;
      values.reserve(values.size() * columns());
      if (slope_axis_) add_column([&](std::int64_t n) { return height(first + n); });
      for (int column = first_unknown(); column < end_of_unknowns(); ++column) {
        std::vector<double> factors(end_of_unknowns());
        factors[column] = 1;
        add_map(charges(factors));
      }
      add_map(formal.value_or(std::vector<double>(groups_.size())));
      add_column([&](std::int64_t n) { return dft_.values[first + n]; });
      problem.add_rows(values);
    }
    return problem;
  }

  [[nodiscard]] std::vector<double> residuals(const std::vector<double>& factors) const {
    std::vector<double> all = map_of(charges(factors), {{}, dft_.grid.points});
    for (std::int64_t n = 0; n < std::ssize(all); ++n)
      all[n] = dft_.values[n] - all[n] - factors[0] - (slope_axis_ ? factors[1] * height(n) : 0);
    return all;
  }

 private:
  /// From the grid's middle, in cells.
  [[nodiscard]] double height(std::int64_t point) const {
    const int axis = slope_axis_.value_or(0);
    return static_cast<double>(unflatten(point, dft_.grid.points)[axis]) / static_cast<double>(dft_.grid.points[axis]) -
           0.5;
  }

  [[nodiscard]] std::vector<double> map_of(const std::vector<double>& charges, const Block& block) const {
    Cell cell = cell_;
    for (std::size_t n = 0; n < charges.size(); ++n) cell.ions[n].charge = charges[n];
    std::erase_if(cell.ions, [](const Ion& ion) { return std::abs(ion.charge) < 1e-14; });
    if (cell.ions.size() < 2) return std::vector<double>(product(block.size));
    Grid grid{narrow(dft_.grid.position(block.first)), dft_.grid.steps, block.size};
    if (block.size.z == 1) grid.steps[2] = {};
    Notices unheard;
    const SharedModel model = make_model({{{std::move(cell)}}, fit_tolerance, {}}, unheard);
    return map_in_memory(engine_, model, grid, Order::potential).potential;
  }

  Engine& engine_;
  const DftGrid& dft_;
  Cell cell_;
  const std::vector<int>& groups_;
  std::optional<int> slope_axis_;
  std::map<int, int> sizes_;
  int largest_;
  std::vector<int> unknowns_;
};

/// A density is nowhere negative to speak of, falls toward zero between the atoms, and is not what charges give.
void refuse_if_density(const DftGrid& dft, const FitPoints& points, const Fit& fit, double mean) {
  double least = never, most = -never;
  for (std::size_t n = 0; n < dft.values.size(); ++n)
    if (points.is_used[n])
      std::tie(least, most) = std::pair(std::min(least, dft.values[n]), std::max(most, dft.values[n]));
  const auto [lowest, highest] = std::ranges::minmax(dft.values);
  if (lowest > -0.02 * highest && least > -0.05 * most && highest > 5 * mean && fit.rms > 0.2 * fit.spread)
    refuse_density(dft.atoms.where);
}

void warn_of_doubts(const Fit& fit, const DftGrid& dft, const SignEvidence& evidence, bool unit_is_known,
                    Notices& notices) {
  constexpr double vague = 0.1, most_charge = 8, poor = 0.5, far_too_small = 0.08;
  const std::string& where = dft.atoms.where;
  std::vector<std::string> names;
  for (std::size_t n = 0; n < fit.errors.size(); ++n)
    if (fit.errors[n] > vague && std::cmp_equal(fit.groups[n], n))
      names.push_back(fmt::format("{} (atom {})", fit.elements[n], n + 1));
  const std::size_t count = names.size();
  if (count > 6) names = {names[0], names[1], names[2], fmt::format("{} others", count - 3)};
  if (count > 0)
    notices.push_back(
        warning(where,
                "the grid cannot tell the charges of {} to within {:g} e. Buried atoms hardly show outside the "
                "radii: let more atoms share a charge with {}, or use a thinner slab.",
                show_list(names), vague, option("by")));
  if (fit.rms > poor * fit.spread)
    notices.push_back(
        warning(where,
                "point charges explain little of this grid: {:.3g} V are left of {:.3g} V. Larger {} keep "
                "the points out of the electrons; a LOCPOT must be made with LVHAR.",
                fit.rms, fit.spread, option("radii")));
  const auto largest = [](const std::vector<double>& charges) {
    return std::abs(std::ranges::max(charges, {}, [](double charge) { return std::abs(charge); }));
  };
  if (!unit_is_known && (largest(fit.charges) > most_charge ||
                         (evidence.formal && largest(fit.charges) < far_too_small * largest(*evidence.formal))))
    notices.push_back(warning(
        where, "the largest charge is {:.3g} e, with the values taken in {}. If that is not their unit, set {}.",
        largest(fit.charges), fit.unit, option("unit")));
}

Fit fit_as_asked(Engine& engine, DftGrid dft, const FitRequest& request, Notices& notices) {
  dft.atoms.periodic = request.periodic.value_or(dft.atoms.periodic);
  dft.atoms.wrapped = {};
  const std::optional<GridVacuum> vacuum = begin_in_vacuum(dft);
  const Cell cell = uncharged_cell(dft.atoms);
  const bool is_corrected = vacuum && vacuum->has_jump && cell.periodic[vacuum->axis];
  if (is_corrected)
    notices.push_back(
        note("the potential jumps in the vacuum, as a dipole correction makes it. A uniform field is fitted too."));
  Fit fit{mapped(cell.ions, &Ion::element), {}, {}, groups_sharing(cell, request.by), {}, {}, cell.periodic};
  const FitProblem problem(engine, dft, cell, fit.groups, is_corrected ? std::optional(vacuum->axis) : std::nullopt);
  const FitPoints points = points_to_fit(dft, cell, vacuum, request.radii, problem.columns(), notices);
  const std::optional<std::vector<double>> formal = formal_charges(dft.atoms);
  const LeastSquares rows = problem.rows(points, formal);

  const double root_count = std::sqrt(static_cast<double>(points.count));
  const auto rms_with = [&](std::vector<double> factors, double of_formal, int free) {
    factors.resize(problem.end_of_unknowns());
    append(factors, std::array{of_formal, -1.0});
    return rows.misfit(factors, free) / root_count;
  };
  fit.spread = rms_with({}, 0, 1);
  constexpr double widest_charge = 10;  // what the grid does not tell stays within about this
  const double noise = std::max({rms_with({}, 0, problem.end_of_unknowns()), 10 * fit_tolerance * fit.spread, 1e-14});
  const LeastSquares::Solution best =
      rows.solve(problem.end_of_unknowns(), problem.first_unknown(), noise / widest_charge);
  fit.rms = rms_with(best.factors, 0, 0);
  const SignEvidence evidence{problem.charges(best.factors), formal, rows.solve(1, 1, 0).factors[0], fit.spread,
                              fit.rms};
  refuse_if_density(dft, points, fit, evidence.mean);
  const GridSign holds = settle_sign(dft, request.sign, evidence, notices);

  const double sign = holds == GridSign::potential ? 1 : -1;
  const double alike = points_per_independent_one(problem.residuals(best.factors), points, dft.grid.points);
  fit.charges = mapped(evidence.charges, [&](double charge) { return sign * charge; });
  fit.errors = mapped(problem.variances(best), [&](double variance) { return noise * std::sqrt(alike * variance); });
  fit.positions = mapped(positions_of(cell), [](const Vec3& position) { return triple_of(position); });
  fit.lattice = {triple_of(cell.lattice[0]), triple_of(cell.lattice[1]), triple_of(cell.lattice[2])};
  if (is_corrected) fit.periodic[vacuum->axis] = false;
  fit.radii = points.radii;
  fit.points = points.count;
  if (formal) fit.rms_formal = rms_with({}, sign, problem.first_unknown());
  fit.constant = sign * best.factors[0];
  fit.as = sign_name(holds);
  fit.unit = std::array{"volt", "hartree", "rydberg"}[static_cast<int>(dft.unit)];
  warn_of_doubts(fit, dft, evidence, dft.states_unit, notices);
  return fit;
}

/// A cube does not say whether its calculation was periodic. If the atoms keep clear of its faces, both are tried.
bool is_of_lone_molecule(Engine& engine, const DftGrid& dft, FitRequest request) {
  constexpr double least_margin = 1.2, clearly_less = 0.7;  // the first in angstrom
  const Basis across = dual(dft.atoms.lattice);
  const Fractional start = fractionalize(dft.grid.origin, across);
  for (const StructureSite& site : dft.atoms.sites)
    for (int axis = 0; axis < 3; ++axis)
      if (!dft.atoms.periodic[axis] ||
          std::abs(site.at[axis] - start[axis] - 0.5) > 0.5 - least_margin * norm(across[axis]))
        return false;
  request.sign = GridSign::potential;  // either leaves the same
  const auto share_left = [&](bool periodic) {
    request.periodic = {periodic, periodic, periodic};
    Notices unheard;
    const Fit fit = fit_as_asked(engine, dft, request, unheard);
    return fit.rms / fit.spread;
  };
  return share_left(false) < clearly_less * share_left(true);
}

}  // namespace

void convert_to_volts(DftGrid& dft, std::optional<GridUnit> unit) {
  dft.states_unit = dft.states_unit || unit;
  dft.unit = unit.value_or(dft.unit);
  const double factor = std::array{1.0, hartree, hartree / 2}[static_cast<int>(dft.unit)];
  for (double& value : dft.values) value *= factor;
}

Fit fit_to(Engine& engine, DftGrid dft, const FitRequest& request, Notices& notices) {
  if (!request.periodic && is_of_lone_molecule(engine, dft, request)) {
    dft.atoms.periodic = {};
    notices.push_back(
        note("the grid matches its atoms alone, without periodic copies. {} says otherwise.", option("periodic")));
  }
  return fit_as_asked(engine, std::move(dft), request, notices);
}

}  // namespace potmap
