// In the rock-salt lattice of any dimension, a site's sign is (-1)^(r^2). So only the total weight at each squared
// distance matters, and that is a product of one polynomial in r^2 for each axis.
#include "host/analysis/madelung.h"

#include <boost/multiprecision/cpp_bin_float.hpp>

#include <map>

#include "host/base/limits.h"
#include "host/cell/presets.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

using Precise = boost::multiprecision::number<boost::multiprecision::cpp_bin_float<60>, boost::multiprecision::et_off>;

/// The weight at each squared distance.
template <class Real>
using Counts = std::vector<Real>;

/// The weights of the sites 0, 1, 2 ... along an axis, each with its mirror image unless the axis is cut.
template <class Real>
std::vector<Real> row_weights(const RepeatUnit& unit, std::int64_t reach, bool cut) {
  std::vector<Real> weights;
  for (std::int64_t x = 0; x <= reach + unit.after(); ++x) {
    const std::int64_t mirrored = x == 0 || cut ? 0 : unit.numerator(-x, -reach, reach);
    weights.push_back(Real(unit.numerator(x, -reach, reach) + mirrored) / Real(unit.denominator()));
  }
  return weights;
}

template <class Real>
Counts<Real> with_axis(const Counts<Real>& counts, const std::vector<Real>& weights) {
  Counts<Real> product(counts.size() + (weights.size() - 1) * (weights.size() - 1));
  for (std::size_t square = 0; square < counts.size(); ++square) {
    if (counts[square] == 0) continue;
    throw_if_cancelled();
    for (std::size_t x = 0; x < weights.size(); ++x) product[square + x * x] += counts[square] * weights[x];
  }
  return product;
}

/// Minus the potential at the origin of rows along the last axis. weights(r^2 of the row) gives the row's sites.
template <class Real, class Weights>
double sum_rows(const Counts<Real>& rows, Weights&& weights) {
  using std::sqrt;
  Real sum = 0;
  std::map<std::size_t, Real> pending;  // for a single row, most squared distances never occur
  Counts<Real> totals;
  for (std::size_t square = 0; square < rows.size(); ++square) {
    if (rows[square] == 0) continue;
    throw_if_cancelled();
    const std::vector<Real>& row = weights(static_cast<std::int64_t>(square));
    if (rows.size() > 1 && !row.empty()) totals.resize(std::max(totals.size(), square + row.size() * row.size()));
    for (std::size_t x = 0; x < row.size(); ++x)
      (rows.size() > 1 ? totals[square + x * x] : pending[x * x]) += rows[square] * row[x];
  }
  const auto add = [&](std::size_t square, const Real& weight) {
    if (square > 0 && weight != 0) sum += (square % 2 == 1 ? weight : -weight) / sqrt(Real(square));
  };
  for (std::size_t square = 0; square < totals.size(); ++square) add(square, totals[square]);
  for (const auto& [square, weight] : pending) add(square, weight);
  return static_cast<double>(sum);
}

/// The paper's sum: units along the one axis that is not cut, on every site of the central ion's sign.
template <class Real>
double paper_sum(const MadelungRequest& request, std::int64_t n) {
  Counts<Real> rows{1};
  for (int axis = 0; axis + 1 < request.dimension; ++axis) {
    std::vector<Real> weights(n + 1, axis < request.cuts ? 1 : 2);
    weights[0] = 1;
    rows = with_axis(rows, weights);
  }
  const RepeatUnit unit(request.unit);
  std::map<std::int64_t, std::vector<Real>> by_reach{{-1, {}}};
  return sum_rows(rows, [&](std::int64_t square) -> const std::vector<Real>& {
    std::int64_t reach = n;
    if (request.growth == Growth::sphere)
      reach = square > n * n ? -1 : static_cast<std::int64_t>(std::sqrt(static_cast<double>(n * n - square)));
    if (reach >= 0 && (reach + square) % 2 != 0) --reach;
    if (!by_reach.contains(reach)) by_reach[reach] = row_weights<Real>(unit, reach, false);
    return by_reach[reach];
  });
}

/// The unit's taper on every open side.
template <class Real>
double tapered_sum(const MadelungRequest& request, int p, std::int64_t n) {
  const RepeatUnit unit(p);
  Counts<Real> rows{1};
  for (int axis = 0; axis + 1 < request.dimension; ++axis)
    rows = with_axis(rows, row_weights<Real>(unit, n, axis < request.cuts));
  const std::vector<Real> last = row_weights<Real>(unit, n, request.cuts == request.dimension);
  return sum_rows(rows, [&](std::int64_t) -> const std::vector<Real>& { return last; });
}

double rock_salt_sum(const MadelungRequest& request, int p, int n, bool every_side) {
  // The terms add up to about width^(d-1) before they cancel, and that sets the working precision.
  const double width = 2.0 * n + p, others = request.dimension - 1;
  const bool precise = std::pow(width, others) > 1e5;
  const double terms = (1 + std::min(std::pow(n + 1.0, others), others * n * n)) * (n + p) * std::max(1.0, others / 2);
  if (terms * (precise ? 1 : 0.1) > limits::madelung_terms || others * n * n > limits::table_charges)
    refuse(option("shells"), "{} shells in {} dimensions are too many. Use fewer, or leave them out for the limit.", n,
           request.dimension);
  if (every_side) return precise ? tapered_sum<Precise>(request, p, n) : tapered_sum<Wide>(request, p, n);
  return precise ? paper_sum<Precise>(request, n) : paper_sum<Wide>(request, n);
}

double caesium_chloride_sum(const MadelungRequest& request, int p, int n) {
  Notices none;
  const Body body({preset_cell("CsCl", ""), Units::reduced, {}, {}, {}}, 1e-13, none);
  // The table's positions are rounded; its sites are whole multiples of half the cell, which is 1/sqrt(3).
  const Wide root3 = std::sqrt(3.L);
  Wide sum = 0;
  for (const Charge& charge : paper_table(body.crystal, {p, n, request.growth, option("shells")})) {
    const Int3 site = nearest_integers(root3 * Wide3{charge.x, charge.y, charge.z});
    if (site != Int3{}) sum -= charge.q * root3 / norm(widen(site));
  }
  return static_cast<double>(sum);
}

void check(const MadelungRequest& request) {
  if (request.dimension < 1 || request.dimension > limits::dimension)
    refuse(option("dimension"), "{} is out of range. Use 1 to {}.", request.dimension, limits::dimension);
  if (request.shells && (*request.shells < 1 || *request.shells > limits::shells))
    refuse(option("shells"), "{} is out of range. Use 1 to {}.", *request.shells, limits::shells);
  if (request.cuts > request.dimension)
    refuse(option("site"), "this site needs {} cuts, and so as many dimensions. Raise {}.", option("dimension"),
           request.cuts);
  if (!request.rock_salt && request.dimension != 3)
    refuse(option("dimension"), "CsCl is defined in three dimensions only. Leave the option out.");
  if (!request.rock_salt && request.cuts > 0)
    refuse(option("site"),
           "the cube faces of CsCl are polar, so the sum diverges. Use a job with a (110) cut and 'sites'.");
  if (request.shells && request.cuts == request.dimension && request.growth == Growth::sphere)
    refuse(option("growth"), "with every axis cut, no unit fits whole into a sphere. Use {} cube.", option("growth"));
}

}  // namespace

MadelungResult madelung(const MadelungRequest& request) {
  check(request);
  const auto sum = [&](int p, int n, bool every_side) {
    return request.rock_salt ? rock_salt_sum(request, p, n, every_side) : caesium_chloride_sum(request, p, n);
  };
  if (request.shells)
    return {sum(request.unit, *request.shells, request.cuts == request.dimension), request.unit, *request.shells, {}};

  // Each round raises the order and the size, which gains several digits; the change bounds what is left.
  MadelungResult result{sum(request.unit, request.unit + 3, true), request.unit, request.unit + 3, 1};
  while (*result.error > 1e-14) {
    result.unit = std::min(result.unit + 4, limits::largest_unit);
    result.shells += 4;
    const double previous = std::exchange(result.constant, sum(result.unit, result.shells, true));
    result.error = std::max(std::abs(result.constant - previous), 4e-16);
  }
  return result;
}

}  // namespace potmap
