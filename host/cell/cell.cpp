// Makes and checks lattices, and unwraps slabs.
#include "host/cell/cell.h"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <optional>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/lattice.h"

namespace potmap {
namespace {

/// Exact where a textbook angle has a rational cosine, so that right angles stay right.
double cosine_of(double degrees) {
  if (degrees == 90) return 0;
  if (degrees == 60 || degrees == 120) return degrees == 60 ? 0.5 : -0.5;
  return std::cos(degrees * std::numbers::pi / 180);
}

/// The ions on one side of a vacuum that lies inside the cell, which belong on the other.
struct WrappedIons {
  double first_above;  ///< the lowest coordinate above the vacuum
  bool upper;          ///< the smaller group
  std::size_t count;
};

std::optional<WrappedIons> wrapped_along(const Cell& cell, int axis) {
  if (cell.periodic[axis]) return std::nullopt;
  std::vector<double> heights;
  for (const Ion& ion : cell.ions) heights.push_back(ion.at[axis]);
  std::sort(heights.begin(), heights.end());
  const double thickness = 1 / norm(dual(cell.lattice)[axis]);
  const double border_gap = (heights.front() + 1 - heights.back()) * thickness;
  if (border_gap < -overlap_distance) return std::nullopt;  // ions beyond one cell: nothing was wrapped

  std::size_t above = 0;
  double inner_gap = 0;
  for (std::size_t i = 1; i < heights.size(); ++i)
    if (const double gap = (heights[i] - heights[i - 1]) * thickness; gap > inner_gap) {
      inner_gap = gap;
      above = i;
    }
  // The vacuum is inside the cell if it is wider than any spacing between a solid's layers, and the ions are
  // bonded across the border or at least much nearer that way.
  constexpr double layer_spacing = 3.5;
  if (inner_gap < layer_spacing || inner_gap < border_gap + overlap_distance) return std::nullopt;
  if (border_gap > layer_spacing && inner_gap < 2 * border_gap) return std::nullopt;
  const bool upper = 2 * above >= heights.size();
  return WrappedIons{heights[above], upper, upper ? heights.size() - above : above};
}

}  // namespace

bool Omitted::takes(const std::string& element, const std::string& label) const {
  return std::ranges::any_of(names, [&](const std::string& name) {
    return lowercase(name) == lowercase(element) || lowercase(name) == lowercase(label);
  });
}

void check_lattice(const Basis& lattice, const std::string& where) {
  for (const Vec3& vector : lattice)
    if (!(norm(vector) <= limits::cell_length))
      refuse(where, "the lattice vector {} is longer than the limit of {:g} A. Give lengths in angstrom.", show(vector),
             limits::cell_length);
  const double volume = std::abs(determinant(lattice));
  bool flat = !(volume > 1e-12 * norm(lattice[0]) * norm(lattice[1]) * norm(lattice[2])) || volume < 1e-6;
  if (!flat)
    for (const Wide3& reciprocal : dual(transformed(reduction(widen(lattice), 3), widen(lattice))))
      flat = flat || 1 / norm(reciprocal) < overlap_distance;
  if (flat)
    refuse(where, "the cell is flat: its volume is {:.3g} A^3. Give three independent vectors, in angstrom.", volume);
}

void fill_open_axes(Basis& lattice, const std::array<bool, 3>& periodic) {
  constexpr double length = 4096;  // so long that no ion seems wrapped
  Basis given{};
  int count = 0;
  for (const Vec3& vector : lattice)
    if (vector != Vec3{}) given[count++] = vector;
  const Basis normals = frame_along(given, count);
  for (int axis = 0; axis < 3; ++axis)
    if (lattice[axis] == Vec3{} && !periodic[axis]) lattice[axis] = length * normals[count++];
}

Basis lattice_from_parameters(const Vec3& lengths, const Vec3& angles, const std::string& where) {
  for (int axis = 0; axis < 3; ++axis)
    if (!(lengths[axis] > 0 && angles[axis] > 0 && angles[axis] < 180))
      refuse(where, "the cell is flat: lengths {}, angles {}. Lengths must be positive and angles between 0 and 180.",
             show(lengths), show(angles));
  const Wide alpha = cosine_of(angles.x), beta = cosine_of(angles.y), gamma = cosine_of(angles.z);
  const Wide sine = std::sqrt(1 - gamma * gamma), lean = (alpha - beta * gamma) / sine;
  const Wide height2 = 1 - beta * beta - lean * lean;
  if (!(height2 > 1e-12))
    refuse(where, "the cell is flat: the angles {} enclose no volume. Correct the angles.", show(angles));
  const Basis lattice{{{lengths.x, 0, 0},
                       narrow(Wide{lengths.y} * Wide3{gamma, sine, 0}),
                       narrow(Wide{lengths.z} * Wide3{beta, lean, std::sqrt(height2)})}};
  check_lattice(lattice, where);
  return lattice;
}

void unwrap_open_axes(Cell& cell, Notices& notices) {
  for (int axis = 0; axis < 3; ++axis) {
    const std::optional<WrappedIons> wrapped = wrapped_along(cell, axis);
    if (!wrapped || !cell.wrapped[axis]) continue;
    for (Ion& ion : cell.ions)
      if ((ion.at[axis] >= wrapped->first_above) == wrapped->upper) ion.at[axis] += wrapped->upper ? -1 : 1;
    notices.push_back(note(
        "{} ions were wrapped across the cell's border along {}; they were moved by {}{}. 'unwrap: false' leaves them.",
        wrapped->count, "abc"[axis], wrapped -> upper ? '-' : '+', "abc"[axis]));
  }
  cell.wrapped = {false, false, false};
}

bool looks_wrapped(const Cell& cell) {
  return wrapped_along(cell, 0) || wrapped_along(cell, 1) || wrapped_along(cell, 2);
}

std::vector<Vec3> positions_of(const Cell& cell) {
  return mapped(cell.ions, [&](const Ion& ion) { return orthogonalize(ion.at, cell.lattice); });
}

std::pair<double, double> extent_along(const Cell& cell, int axis) {
  const auto [low, high] = std::minmax_element(cell.ions.begin(), cell.ions.end(),
                                               [&](const Ion& a, const Ion& b) { return a.at[axis] < b.at[axis]; });
  return {low->at[axis], high->at[axis]};
}

Wide net_charge(const Cell& cell) {
  Wide net = 0;
  for (const Ion& ion : cell.ions) net += ion.charge;
  return net;
}

bool is_neutral(const Cell& cell) {
  Wide total = 0;
  for (const Ion& ion : cell.ions) total += std::abs(ion.charge);
  return std::abs(net_charge(cell)) <= 1e-9 * total;
}

}  // namespace potmap
