// Sizes the open axes, and transforms the cut-off 1/r.
#include "host/mesh/padding.h"

#include <algorithm>
#include <cmath>

#include "host/base/quadrature.h"
#include "host/cell/lattice.h"

namespace potmap {
namespace {

/// Beyond this exponent, a wave has died away before the cut.
constexpr double died_away = 45;

/// K_n(x) is the integral of exp(-x cosh t) cosh(n t) from 0 on, for which the trapezoidal rule converges
/// exponentially.
std::array<double, 2> bessel_k_at(Wide x) {
  constexpr Wide step = 1.L / 16;
  Wide zeroth = std::exp(-x) / 2, first = zeroth;
  for (int n = 1; x * std::cosh(n * step) < x + 2 * died_away; ++n) {
    const Wide value = std::exp(-x * std::cosh(n * step));
    zeroth += value;
    first += value * std::cosh(n * step);
  }
  return {static_cast<double>(step * zeroth), static_cast<double>(step * first)};
}

Box box_of_charges(const PeriodicCharges& charges, const WideBasis& directions) {
  Box box = box_around({charges.at(0).position}, directions);
  for (std::size_t n = 1; n < charges.count; ++n) {
    const Wide3 at = project(directions, charges.at(n).position);
    for (int axis = 0; axis < 3; ++axis)
      std::tie(box.low[axis], box.high[axis]) =
          std::pair(std::min(box.low[axis], at[axis]), std::max(box.high[axis], at[axis]));
  }
  return box;
}

Wide3 farthest_between(const Box& one, const Box& other) {
  Wide3 farthest;
  for (int axis = 0; axis < 3; ++axis)
    farthest[axis] = std::max(one.high[axis] - other.low[axis], other.high[axis] - one.low[axis]);
  return farthest;
}

}  // namespace

WideBasis CellChoice::frame() const {
  std::array order{0, 1, 2};
  std::stable_partition(order.begin(), order.end(), [&](int axis) { return !open[axis]; });
  return frame_along(WideBasis{axes[order[0]], axes[order[1]], axes[order[2]]}, 2);
}

Padding::Padding(const MeshSource& source, const CellChoice& choice, const std::vector<Wide3>& corners_of_points)
    : unpadded_{choice, choice.axes} {
  if (choice.open_axes() == 0) return;
  const WideBasis frame = choice.frame(), reciprocal = dual(choice.axes);
  const WideBasis normals{unit(reciprocal[0]), unit(reciprocal[1]), unit(reciprocal[2])};
  const Wide3 across =
      farthest_between(box_of_charges(choice.charges(source), frame), box_around(corners_of_points, frame));
  for (int axis = 3 - choice.open_axes(); axis < 3; ++axis)
    separation_ = std::hypot(separation_, static_cast<double>(across[axis]));

  const Box ions = box_of_charges(choice.charges(source), normals), points = box_around(corners_of_points, normals);
  farthest_ = farthest_between(ions, points);
  for (int axis = 0; axis < 3; ++axis) {
    if (!choice.open[axis]) continue;
    const Wide low = std::min(ions.low[axis], points.low[axis]), high = std::max(ions.high[axis], points.high[axis]);
    together_[axis] = high - low;
    unpadded_.middle += (low + high) / 2 * norm(reciprocal[axis]) * choice.axes[axis];
  }
}

// No blob of an ion may reach past R from a point, and none of an image may come within it. For a slab that makes the
// cell exactly 2 R high, as its factor needs.
PaddedCell Padding::cell(double blob) const {
  PaddedCell cell = unpadded_;
  if (cell.choice.open_axes() == 0) return cell;
  cell.reach = separation_ + blob;
  const WideBasis reciprocal = dual(cell.choice.axes);
  for (int axis = 0; axis < 3; ++axis) {
    if (!cell.choice.open[axis]) continue;
    const Wide height = cell.reach + (cell.choice.open_axes() == 1 ? cell.reach : farthest_[axis] + blob);
    cell.lattice[axis] = height * norm(reciprocal[axis]) * cell.choice.axes[axis];
    cell.taken[axis] = static_cast<double>(together_[axis] / height);
  }
  return cell;
}

CutOffCoulomb::CutOffCoulomb(const PaddedCell& cell)
    : open_axes_(cell.choice.open_axes()), reach_(cell.reach), frame_(narrow(cell.choice.frame())) {
  if (open_axes_ != 2) return;
  const Wide step =
      2 * wide_pi / norm(cell.lattice[std::ranges::find(cell.choice.open, false) - cell.choice.open.begin()]);
  axial_step_ = static_cast<double>(step);
  for (int n = 1; n * step * reach_ < died_away; ++n) bessel_k_.push_back(bessel_k_at(n * step * reach_));
}

double CutOffCoulomb::with_open_axes(const Vec3& k, double square) const {
  if (open_axes_ == 3)
    return square == 0 ? reach_ * reach_ / 2 : 2 * std::pow(std::sin(std::sqrt(square) * reach_ / 2), 2) / square;
  if (square == 0) return 0;
  const Vec3 phase = reach_ * project(frame_, k);
  if (open_axes_ == 1) {
    const double in_plane = std::sqrt(phase.x * phase.x + phase.y * phase.y);
    if (in_plane > died_away) return 1 / square;
    const double sine_term = in_plane < 1e-9 ? 0 : phase.z / in_plane * std::sin(phase.z);  // at 0, the sine is 0 too
    return (1 - std::exp(-in_plane) * (std::cos(phase.z) - sine_term)) / square;
  }
  const auto wave = static_cast<std::size_t>(std::lrint(std::abs(phase.x) / (axial_step_ * reach_)));
  if (wave > bessel_k_.size()) return 1 / square;
  const double across = std::sqrt(phase.y * phase.y + phase.z * phase.z);
  if (wave == 0) return (1 - j0(across)) / square;
  const auto [k0, k1] = bessel_k_[wave - 1];
  return (1 + across * j1(across) * k0 - std::abs(phase.x) * j0(across) * k1) / square;
}

}  // namespace potmap
