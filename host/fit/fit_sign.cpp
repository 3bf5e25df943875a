// There are two witnesses: the potential rises toward every nucleus, and cations are positive.
#include "host/fit/fit_sign.h"

#include <numeric>
#include <set>

#include "host/base/lists.h"
#include "host/cell/elements.h"

namespace potmap {
namespace {

/// The mean of some values within half an angstrom of an atom; nothing if it lies off the grid.
std::optional<double> value_near(const DftGrid& dft, const StructureSite& site) {
  constexpr Int3 around{3, 3, 3};
  constexpr double step = 0.3;
  const Basis to_index = dual(dft.grid.steps);
  double sum = 0;
  for (std::int64_t n = 0; n < product(around); ++n) {
    const Vec3 place = orthogonalize(site.at, dft.atoms.lattice) + step * narrow(unflatten(n, around) - Int3{1, 1, 1});
    Int3 index = nearest_integers(project(to_index, place - dft.grid.origin));
    for (int axis = 0; axis < 3; ++axis) {
      const std::int64_t points = dft.grid.points[axis];
      if (dft.spans_cell(axis)) index[axis] = (index[axis] % points + points) % points;
      if (index[axis] < 0 || index[axis] >= points) return std::nullopt;
    }
    sum += dft.values[flatten(index, dft.grid.points)];
  }
  return sum / static_cast<double>(product(around));
}

/// A grid of point charges goes up at some atoms and down at others, and so says nothing here.
std::optional<GridSign> sign_by_nuclei(const DftGrid& dft, const SignEvidence& fit) {
  std::set<GridSign> signs;
  for (const StructureSite& site : dft.atoms.sites) {
    const std::optional<double> value = value_near(dft, site);
    if (!value || std::abs(*value - fit.mean) < 2 * fit.spread) return std::nullopt;
    signs.insert(*value > fit.mean ? GridSign::potential : GridSign::electron_energy);
  }
  return signs.size() == 1 ? std::optional(*signs.begin()) : std::nullopt;
}

std::optional<GridSign> sign_by_chemistry(const DftGrid& dft, const SignEvidence& fit) {
  std::vector<double> expected = fit.formal.value_or(mapped(dft.atoms.sites, [](const StructureSite& site) {
    return -electronegativity(atomic_number(site.occupants.front().element));
  }));
  const double mean = std::reduce(expected.begin(), expected.end()) / static_cast<double>(expected.size());
  for (double& each : expected) each -= mean;
  const auto inner = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  constexpr double least_cosine = 0.6, most_unexplained = 0.95, rounding = 1e-9;
  const double agreement = inner(expected, fit.charges);
  if (fit.rms > most_unexplained * fit.spread || inner(expected, expected) < rounding ||
      std::abs(agreement) <= least_cosine * std::sqrt(inner(expected, expected) * inner(fit.charges, fit.charges)))
    return std::nullopt;
  return agreement > 0 ? GridSign::potential : GridSign::electron_energy;
}

const char* in_words(GridSign sign) { return sign == GridSign::potential ? "the potential" : "an electron's energy"; }

}  // namespace

GridSign settle_sign(const DftGrid& dft, std::optional<GridSign> given, const SignEvidence& fit, Notices& notices) {
  const std::string& where = dft.atoms.where;
  const std::optional<GridSign> by_nuclei = sign_by_nuclei(dft, fit), by_chemistry = sign_by_chemistry(dft, fit);
  if (const std::optional<GridSign> stated = given ? given : dft.sign) {
    if (by_nuclei.value_or(*stated) != *stated)
      notices.push_back(warning(where, "the grid is taken as {}, but near the nuclei it has the other sign. Check {}.",
                                in_words(*stated), option("as")));
    else if (by_chemistry.value_or(*stated) != *stated)
      notices.push_back(warning(where, "the grid is taken as {}, which makes the cations negative. Check {} and {}.",
                                in_words(*stated), option("as"), option("radii")));
    return *stated;
  }
  if ((!by_nuclei && !by_chemistry) || (by_nuclei && by_chemistry && by_nuclei != by_chemistry))
    refuse(where,
           "the grid may hold the potential or an electron's energy, and its values do not settle which: {}. Set {} to "
           "potential or electron-energy.",
           by_nuclei ? "near the nuclei they show one, and the signs of the charges the other"
                     : "they neither peak at all nuclei, nor show which atoms are cations",
           option("as"));
  const GridSign sign = by_nuclei ? *by_nuclei : by_chemistry.value_or(GridSign::potential);
  notices.push_back(note("the grid holds {}, since {}.", in_words(sign),
                         by_nuclei ? "a potential rises toward every nucleus" : "that makes the cations positive"));
  return sign;
}

}  // namespace potmap
