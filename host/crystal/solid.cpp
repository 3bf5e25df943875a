#include "host/crystal/solid.h"

#include <algorithm>
#include <limits>
#include <set>
#include <utility>

#include "host/base/limits.h"
#include "host/crystal/lattice.h"
#include "host/crystal/stack.h"

namespace potmap {
namespace {

/// A slab, wire or cluster is one copy, picked out by two cuts for each open axis, of a crystal whose copies are too
/// far apart to be taken for neighbours. Stretching by a power of two changes no position's bits.
Cell with_open_axes_stretched(Cell cell) {
  double size = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const auto [low, high] = extent_along(cell, axis);
    size += norm(cell.lattice[axis]) * (cell.periodic[axis] ? 0.5 : high - low);
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (cell.periodic[axis]) continue;
    const auto [low, high] = extent_along(cell, axis);
    const double needed = high - low + (size + 1) * norm(dual(cell.lattice)[axis]);
    const double stretch = std::exp2(std::max(0.0, std::ceil(std::log2(needed))));
    cell.lattice[axis] = stretch * cell.lattice[axis];
    for (Ion& ion : cell.ions) ion.at[axis] /= stretch;
  }
  return cell;
}

void check_charges(const Cell& cell) {
  if (cell.ions.empty()) refuse(cell.where, "the crystal has no ions. List at least a cation and an anion.");
  if (std::ssize(cell.ions) > limits::ions)
    refuse(cell.where, "the cell has {} ions; the limit is {}. Use a smaller cell.", cell.ions.size(), limits::ions);
  if (cell.periodic_axes() > 0 && !is_neutral(cell))
    refuse(cell.where, "the cell has a net charge of {:+.10g} e, so its potential is infinite. Correct the charges.",
           static_cast<double>(net_charge(cell)));
}

/// Lists the ions by which the shape differs from its base: a pit, an island, or a whole cluster.
void enter_finite_part(Solid& solid) {
  const CutCrystal& crystal = solid.crystal();
  const std::vector<Wide3> corners = corners_of_difference(solid.shape, crystal.base);
  if (corners.empty()) return;
  const Box box = box_around(corners).grown(solid.resolution());
  if (const double ions = solid.ions_per_volume(box.volume()); ions > limits::carved_ions)
    refuse(solid.shape.planes().front()->where,
           "the finite part of the shape spans about {:.2g} ions; the limit is {:g}. Make it smaller, or leave a side "
           "open.",
           ions, limits::carved_ions);
  FiniteIons changes;
  for_each_ion(crystal.motif, Shape{}, box, [&](const Site& site, const Wide3& position) {
    const bool present = solid.shape.contains(position);
    if (present == crystal.base.contains(position)) return;
    const double charge = present ? site.charge : crystal.base.charge_of(crystal.motif, site, position);
    (present ? changes.added : changes.removed).push_back({position, charge, crystal.element(site)});
  });
  if (!changes.added.empty() || !changes.removed.empty()) solid.changes() = std::move(changes);
}

bool holds_no_ions(const CutCrystal& crystal) {
  return crystal.base.empty || (crystal.is_flat() && Stack(crystal, crystal.base).intervals().empty());
}

/// The scale, and the shortest bond in angstrom with all of its digits.
std::pair<Scale, Wide> scale_and_bond(const Cell& stretched, Units units) {
  const Wide bond = shortest_bond(stretched), unit = units == Units::volt ? 1 : bond;
  Scale scale{units, static_cast<double>(unit), static_cast<double>(bond / unit), 0};
  for (const Ion& ion : stretched.ions) scale.largest_charge = std::max(scale.largest_charge, std::abs(ion.charge));
  return {scale, bond};
}

}  // namespace

FiniteIons& Solid::changes() {
  if (parts.size() == 1) parts.push_back({FiniteIons{}, {}});
  return std::get<FiniteIons>(parts[1].ions);
}

double Solid::ions_per_volume(Wide volume) const {
  const Motif& motif = crystal().motif;
  return static_cast<double>(volume / motif.volume() * motif.sites.size());
}

Wide Solid::top_of_first_cut() const {
  const Plane& face = *shape.cuts.front();
  Wide top = face.top;
  for (const SharedPlane& cut : shape.cuts)
    if (cut->miller == face.miller) top = std::min(top, cut->top);
  return top / norm(face.normal);
}

SharedPlane Solid::plane(const Int3& miller, Wide at, const std::string& where) const {
  if (miller == Int3{}) refuse(where, "the Miller indices are all zero. Give a plane such as [0, 0, 1].");
  if (std::max({miller.x, miller.y, miller.z, -miller.x, -miller.y, -miller.z}) > limits::miller_index)
    refuse(where, "the Miller indices {} pass the limit of {}. Use a simpler face.", show_miller(miller),
           limits::miller_index);
  return make_plane(crystal().motif, combine(miller, dual(lattice)), at, resolution(), miller, where);
}

std::vector<PlacedIon> Solid::ions_in(const Box& box) const {
  // A part takes away ions of those before it, and may put its own in their places.
  IonLists ions;
  for (const Part& part : parts) {
    const auto earlier = std::ssize(ions.added);
    part.list_ions(box, ions);
    std::set<Wide3> gone;
    for (const PlacedIon& ion : std::exchange(ions.removed, {})) gone.insert(ion.position);
    const auto end = ions.added.begin() + earlier;
    ions.added.erase(
        std::remove_if(ions.added.begin(), end, [&](const PlacedIon& ion) { return gone.contains(ion.position); }),
        end);
  }
  return std::move(ions.added);
}

std::vector<PlacedIon> Solid::ions_near(const Wide3& position, Wide radius) const {
  std::vector<PlacedIon> ions = ions_in(box_around({position}).grown(radius + resolution()));
  const auto distance = [&](const PlacedIon& ion) { return std::round(norm(ion.position - position) / resolution()); };
  std::erase_if(ions, [&](const PlacedIon& ion) { return norm(ion.position - position) > radius + resolution(); });
  std::stable_sort(ions.begin(), ions.end(), [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
  return ions;
}

Scale scale_of(const SolidSpec& spec) { return scale_and_bond(with_open_axes_stretched(spec.cell), spec.units).first; }

Solid make_solid(SolidSpec spec, double tolerance, Notices& notices) {
  check_lattice(spec.cell.lattice, spec.cell.where);
  check_charges(spec.cell);
  unwrap_open_axes(spec.cell, notices);
  const Cell cell = with_open_axes_stretched(spec.cell);
  const auto [scale, bond] = scale_and_bond(cell, spec.units);
  const Wide unit = spec.units == Units::volt ? 1 : bond;

  // Folding may move an ion only by the rounding of its coordinates, whatever the tolerance. Next to an ion any larger
  // move is an error without bound, and a point on the ion as given would see the ion itself.
  const double rounding = 8 * std::numeric_limits<double>::epsilon() * half_diagonal(cell.lattice);
  const double largest_move = std::max(rounding, 0.01 * std::min(tolerance, 1e-12) * static_cast<double>(bond));
  CutCrystal crystal{scale, make_motif(cell, unit, largest_move), {}, {}, cell.where};
  if (cell.periodic_axes() > 0) cancel_rounding_of_charges(crystal.motif);
  for (const Ion& ion : cell.ions) crystal.elements.push_back(ion.element);

  Solid solid{scale, std::move(spec), {}, {}, {}};
  solid.parts.push_back({std::move(crystal), {}});
  for (int axis = 0; axis < 3; ++axis) solid.lattice[axis] = widen(solid.spec.cell.lattice[axis]) / unit;
  apply_cuts(solid, notices);
  enter_finite_part(solid);
  if (solid.parts.size() == 1 && holds_no_ions(solid.crystal()))
    refuse(solid.shape.planes().front()->where, "the shape leaves no ions. Check the signs of 'miller' and 'at'.");
  apply_defects(solid);
  return solid;
}

}  // namespace potmap
