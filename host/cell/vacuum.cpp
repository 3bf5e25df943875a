// Finds the vacuum in a cell, and warns of it.
#include "host/cell/vacuum.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/base/error.h"
#include "host/cell/motif.h"

namespace potmap {
namespace {

/// In angstrom: more than lies between the layers of a clay or of any van der Waals crystal.
constexpr double least_vacuum = 5.5;

/// A stretch of an axis that is free of ions, in fractional coordinates.
struct FreeStretch {
  double start = 0, length = 0;
};

/// The longest, if it is no shorter than least_vacuum. Such a one leaves a bin empty, so nothing needs sorting.
FreeStretch longest_free_stretch(const Cell& cell, int axis, double thickness) {
  std::vector<std::pair<double, double>> bins(static_cast<std::size_t>(2 * thickness / least_vacuum) + 1, {2, -1});
  for (const Ion& ion : cell.ions) {
    const double at = ion.at[axis] - std::floor(ion.at[axis]);
    auto& [low, high] =
        bins[std::min(bins.size() - 1, static_cast<std::size_t>(at * static_cast<double>(bins.size())))];
    low = std::min(low, at);
    high = std::max(high, at);
  }
  std::erase_if(bins, [](const auto& bin) { return bin.first > bin.second; });
  FreeStretch longest{bins.back().second, bins.front().first + 1 - bins.back().second};
  for (std::size_t n = 1; n < bins.size(); ++n)
    if (const double length = bins[n].first - bins[n - 1].second; length > longest.length)
      longest = {bins[n - 1].second, length};
  return longest;
}

double thickness_along(const Cell& cell, int axis) { return 1 / norm(dual(cell.lattice)[axis]); }

/// Of the ions between two vacuums, across the axis, in e angstrom.
double dipole_along(const Cell& cell, int axis) {
  const double thickness = thickness_along(cell, axis);
  const FreeStretch vacuum = longest_free_stretch(cell, axis, thickness);
  double dipole = 0;
  for (const Ion& ion : cell.ions) {
    const double at = ion.at[axis] - vacuum.start - vacuum.length / 2;
    dipole += ion.charge * (at - std::floor(at) - 0.5) * thickness;
  }
  return dipole;
}

}  // namespace

std::array<double, 3> vacuum_in(const Cell& cell) {
  std::array<double, 3> vacuum{};
  for (int axis = 0; axis < 3; ++axis) {
    if (!cell.periodic[axis]) continue;
    const double thickness = thickness_along(cell, axis);
    const double gap = longest_free_stretch(cell, axis, thickness).length * thickness;
    // A model with arbitrary lengths has wide gaps, and bonds to match.
    if (gap > least_vacuum && gap > 2 * shortest_bond(cell)) vacuum[axis] = gap;
  }
  return vacuum;
}

std::array<bool, 3> periodic_without_vacuum(const Cell& cell) {
  const std::array<double, 3> vacuum = vacuum_in(cell);
  std::array<bool, 3> periodic = cell.periodic;
  for (int axis = 0; axis < 3; ++axis) periodic[axis] = periodic[axis] && vacuum[axis] == 0;
  return periodic;
}

void warn_of_vacuum(const Cell& cell, Notices& notices) {
  const std::array<double, 3> vacuum = vacuum_in(cell);
  std::vector<std::string> found;
  std::array<bool, 3> periodic = cell.periodic;
  bool polar = false;
  for (int axis = 0; axis < 3; ++axis) {
    if (vacuum[axis] == 0) continue;
    periodic[axis] = false;
    found.push_back(fmt::format("{:.3g} A along {}", vacuum[axis], "abc"[axis]));
    constexpr double least_dipole = 0.01;
    polar = polar || (is_neutral(cell) && std::abs(dipole_along(cell, axis)) > least_dipole);
  }
  if (found.empty()) return;
  std::string axes;
  for (int axis = 0; axis < 3; ++axis)
    if (periodic[axis]) axes += "xyz"[axis];
  const std::string flags = fmt::format("[{}]", fmt::join(periodic, ", "));
  notices.push_back(
      warning(cell.where,
              "the cell holds vacuum ({}), and is summed with its periodic copies{}. For its contents "
              "alone, add 'periodic: {}' under 'crystal' in a job{}.",
              show_list(found), polar ? ", whose dipoles leave a field in it" : "", flags,
              either(fmt::format(" (--periodic {})", axes.empty() ? "none" : fmt::format("{}", fmt::join(axes, ","))),
                     ", or give those flags as 'periodic'")));
}

}  // namespace potmap
