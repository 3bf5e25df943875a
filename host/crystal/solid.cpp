#include "host/crystal/solid.h"

#include <algorithm>
#include <limits>
#include <set>

#include "host/base/limits.h"
#include "host/crystal/lattice.h"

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
  const std::vector<Wide3> corners = corners_of_difference(solid.shape, solid.base);
  if (corners.empty()) return;
  const Box box = box_around(corners).grown(solid.slack());
  const auto ions = static_cast<double>(box.volume() / solid.motif.volume() * solid.motif.sites.size());
  if (ions > limits::carved_ions)
    refuse(solid.shape.planes().front()->where,
           "the finite part of the shape spans about {:.2g} ions; the limit is {:g}. Make it smaller, or leave a side "
           "open.",
           ions, limits::carved_ions);
  for_each_ion(solid.motif, Shape{}, box, [&](const Site& site, const Wide3& position) {
    const bool present = solid.shape.contains(position);
    if (present != solid.base.contains(position))
      (present ? solid.added : solid.removed)
          .push_back({position, present ? site.charge : solid.base.charge_of(solid.motif, site, position),
                      solid.element(site)});
  });
}

}  // namespace

std::vector<Wide3> Solid::periods() const {
  switch (base.periodicity()) {
    case 3:
      return {motif.lattice.begin(), motif.lattice.end()};
    case 2: {
      const IntBasis basis = plane_basis(base.planes().front()->miller, motif.lattice);
      return {combine(basis[0], motif.lattice), combine(basis[1], motif.lattice)};
    }
    case 1:
      return {combine(base.edge_directions().front(), motif.lattice)};
    default:
      return {};
  }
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
  return make_plane(motif, combine(miller, dual(lattice)), at, slack(), miller, where);
}

std::vector<PlacedIon> Solid::ions_in(const Box& box) const {
  std::set<Wide3> gone;
  for (const PlacedIon& ion : removed)
    if (box.contains(ion.position)) gone.insert(ion.position);
  std::vector<PlacedIon> ions;
  for_each_ion(motif, base, box, [&](const Site& site, const Wide3& position) {
    if (!gone.contains(position)) ions.push_back({position, base.charge_of(motif, site, position), element(site)});
  });
  std::copy_if(added.begin(), added.end(), std::back_inserter(ions),
               [&](const PlacedIon& ion) { return box.contains(ion.position); });
  return ions;
}

std::vector<PlacedIon> Solid::ions_near(const Wide3& position, Wide radius) const {
  std::vector<PlacedIon> ions = ions_in(box_around({position}).grown(radius + slack()));
  const auto distance = [&](const PlacedIon& ion) { return std::round(norm(ion.position - position) / slack()); };
  std::erase_if(ions, [&](const PlacedIon& ion) { return norm(ion.position - position) > radius + slack(); });
  std::stable_sort(ions.begin(), ions.end(), [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
  return ions;
}

Solid make_solid(SolidSpec spec, double tolerance, Notices& notices) {
  check_lattice(spec.cell.lattice, spec.cell.where);
  check_charges(spec.cell);
  unwrap_open_axes(spec.cell, notices);
  Solid solid;
  solid.spec = std::move(spec);
  const Cell cell = with_open_axes_stretched(solid.spec.cell);
  const Wide bond = shortest_bond(cell), unit = solid.spec.units == Units::volt ? 1 : bond;
  solid.bond = static_cast<double>(bond / unit);
  solid.length_unit = static_cast<double>(unit);
  solid.largest_charge = 0;
  for (const Ion& ion : cell.ions) solid.largest_charge = std::max(solid.largest_charge, std::abs(ion.charge));
  for (int axis = 0; axis < 3; ++axis) solid.lattice[axis] = widen(solid.spec.cell.lattice[axis]) / unit;

  // Folding may move an ion only by the rounding of its coordinates, whatever the tolerance. Next to an ion any larger
  // move is an error without bound, and a point on the ion as given would see the ion itself.
  const double rounding = 8 * std::numeric_limits<double>::epsilon() * half_diagonal(cell.lattice);
  const double slack = std::max(rounding, 0.01 * std::min(tolerance, 1e-12) * static_cast<double>(bond));
  solid.motif = make_motif(cell, unit, slack);
  if (cell.periodic_axes() > 0) cancel_rounding_of_charges(solid.motif);

  apply_cuts(solid, notices);
  enter_finite_part(solid);
  if (solid.base.empty && solid.added.empty())
    refuse(solid.shape.planes().front()->where, "the shape leaves no ions. Check the signs of 'miller' and 'at'.");
  apply_defects(solid);
  return solid;
}

}  // namespace potmap
