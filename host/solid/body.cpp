// Makes a body's crystal and its finite piece, and lists its ions.
#include "host/solid/body.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "host/base/grid.h"
#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/cell/lattice.h"
#include "host/cell/miller.h"
#include "host/cell/repeat.h"
#include "host/shape/ion_finder.h"
#include "host/shape/stack.h"
#include "host/solid/disc.h"
#include "host/solid/particle.h"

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
  if (cell.periodic_axes() > 0 && !cell.background && !is_neutral(cell))
    refuse(cell.where, "the cell has a net charge of {:+.10g} e, so its potential is infinite. Correct the charges.",
           static_cast<double>(net_charge(cell)));
}

/// The ions by which the shape differs from its base: a pit, an island, or a whole cluster.
std::optional<FiniteIons> finite_piece_of(const CutBody& body) {
  const CutCrystal& crystal = body.crystal;
  const std::vector<Wide3> corners = corners_of_difference(body.shape, crystal.base, true);
  if (corners.empty()) return std::nullopt;
  // The ions that a compensation changes lie up to a repeat of layers under its face.
  Wide margin = body.resolution();
  for (const Compensation& each : body.shape.compensations)
    margin = std::max(margin, (1 + each.face->overhang) / norm(each.face->normal));
  const Box box = box_around(corners).grown(margin);
  if (const double ions = body.ions_per_volume(box.volume()); ions > limits::carved_ions)
    refuse(body.shape.planes().front()->where,
           "the finite part of the shape spans about {:.2g} ions; the limit is {:g}. Make it smaller, or leave a side "
           "open.",
           ions, limits::carved_ions);
  FiniteIons changes;
  const Motif& motif = crystal.motif;
  for_each_ion(motif, Shape{}, box, [&](std::size_t site, const Int3& cell, const Wide3& position) {
    const std::optional<double> wanted = body.shape.charge_at(motif, site, cell),
                                in_base = crystal.base.charge_at(motif, site, cell);
    if (wanted == in_base) return;
    if (in_base) changes.removed.push_back(crystal.ion_at(position, site, *in_base));
    if (wanted) changes.added.push_back(crystal.ion_at(position, site, *wanted));
  });
  if (changes.added.empty() && changes.removed.empty()) return std::nullopt;
  return changes;
}

CutCrystal uncut_crystal(const Scale& scale, Motif motif, const BodySpec& spec) {
  const Cell& cell = spec.cell;
  CutCrystal crystal{scale, std::move(motif), {}, mapped(cell.ions, &Ion::element), cell.where};
  crystal.layer_gap = spec.layer_gap.value_or(usual_layer_gap) / crystal.length_unit;
  crystal.metal_groups = spec.metal_groups.value_or(true);
  if (cell.background && !is_neutral(cell))
    for (const Site& site : crystal.motif.sites) crystal.background -= site.charge / crystal.motif.volume();
  else if (cell.periodic_axes() > 0)
    cancel_rounding_of_charges(crystal.motif);

  return crystal;
}

bool holds_no_ions(const CutCrystal& crystal) {
  return crystal.form() == Form::finite ||
         (crystal.form() == Form::surface && Stack(crystal, crystal.base).intervals().empty());
}

/// The scale, and the shortest bond in angstrom with all of its digits.
std::pair<Scale, Wide> scale_and_bond(const Cell& stretched, Units units) {
  const Wide bond = shortest_bond(stretched), unit = units == Units::volt ? 1 : bond;
  Scale scale{units, static_cast<double>(unit), static_cast<double>(bond / unit), 0};
  for (const Ion& ion : stretched.ions) scale.largest_charge = std::max(scale.largest_charge, std::abs(ion.charge));
  return {scale, bond};
}

}  // namespace

std::vector<Piece> Body::pieces() const {
  std::vector<Piece> all{{&crystal}};
  for (const auto* repeats : {&layers, &rows})
    for (const RepeatedIons& ions : *repeats) all.push_back({&ions});
  if (changes) all.push_back({&*changes});
  return all;
}

std::vector<Wide3> Body::periods() const { return common_periods(mapped(pieces(), &Piece::periods)); }

double UncutBody::ions_per_volume(Wide volume) const {
  const Motif& motif = crystal.motif;
  return static_cast<double>(volume / motif.volume() * motif.sites.size());
}

Wide CutBody::top_of_first_cut() const {
  const Plane& face = *shape.cuts.front();
  Wide top = face.highest_ion;
  for (const SharedPlane& cut : shape.cuts)
    if (cut->miller == face.miller) top = std::min(top, cut->highest_ion);
  return top / norm(face.normal);
}

Wide3 CutBody::up(std::string_view what, const std::string& where) const {
  if (shape.cuts.empty()) refuse(where, "{} needs a surface. Add 'shape: {{cuts: [{{miller: [0, 0, 1]}}]}}'.", what);
  return unit(shape.cuts.front()->normal);
}

Wide3 CutBody::surface_origin() const {
  return shape.cuts.empty() ? Wide3{} : top_of_first_cut() * unit(shape.cuts.front()->normal);
}

Vec3 CutBody::described(const Wide3& position) const {
  return spec.upright ? without_dust(upright.to_solid(position), norm(position) + bond) : narrow(position);
}

SharedPlane UncutBody::plane(const Int3& miller, Wide at, const std::string& where, GroupCentres centres) const {
  if (miller == Int3{}) refuse(where, "the Miller indices are all zero. Give a plane such as [0, 0, 1].");
  check_miller_limit(miller, where);
  return make_plane(crystal.motif, combine(miller, dual(lattice)), at, resolution(), miller, where, std::move(centres));
}

std::vector<PlacedIon> Body::ions_in(const Box& box) const {
  // A piece takes away ions of those before it, and may put its own in their places. Each piece rounds a position in
  // its own way, so all are listed a little beyond the box.
  const Box around = is_perfect() ? box : box.grown(resolution());
  IonLists ions;
  for (const Piece& piece : pieces()) {
    const auto earlier = std::ssize(ions.added);
    piece.list_ions(around, ions);
    const std::vector<PlacedIon> removed = std::exchange(ions.removed, {});
    const IonFinder gone(removed, resolution());
    const auto end = ions.added.begin() + earlier;
    ions.added.erase(
        std::remove_if(ions.added.begin(), end, [&](const PlacedIon& ion) { return gone.find(ion.position) >= 0; }),
        end);
  }
  std::erase_if(ions.added, [&](const PlacedIon& ion) { return !box.contains(ion.position); });
  return std::move(ions.added);
}

std::vector<PlacedIon> Body::ions_near(const Wide3& position, Wide radius) const {
  return nearest_first(ions_in(box_around({position}).grown(radius + resolution())), position, radius, resolution());
}

std::vector<PlacedIon> Body::ions_in_repeat(const std::vector<Wide3>& periods, const Wide3& up, Wide low,
                                            Wide high) const {
  const Repeat repeat({periods[0], periods[1], up}, 2);
  std::vector<PlacedIon> ions = ions_in(box_around_repeat(periods, up, low, high).grown(bond / 100));
  std::erase_if(ions, [&](const PlacedIon& ion) {
    const Wide height = repeat.coordinates(ion.position).z;
    return !repeat.contains(ion.position) || height < low - resolution() || height > high + resolution();
  });
  return ions;
}

std::string shown(const CutBody& body, const Wide3& position) {
  constexpr Wide to_resolution = 1e7L;  // a cell's own rounding is dust too
  return show(without_dust(widen(body.described(position)), to_resolution * body.bond));
}

std::array<Wide, 4> nearness(const Wide3& offset, Wide bond) {
  const auto steps = [&](Wide length) { return std::round(length / (1e-7L * bond) + 0.123L); };
  return {steps(norm(offset)), steps(-offset.x), steps(-offset.y), steps(-offset.z)};
}

std::vector<PlacedIon> nearest_first(std::vector<PlacedIon> ions, const Wide3& position, Wide radius, Wide resolution) {
  const auto distance = [&](const PlacedIon& ion) { return std::round(norm(ion.position - position) / resolution); };
  std::erase_if(ions, [&](const PlacedIon& ion) { return norm(ion.position - position) > radius + resolution; });
  std::stable_sort(ions.begin(), ions.end(), [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
  return ions;
}

Scale scale_of(const BodySpec& spec) { return scale_and_bond(with_open_axes_stretched(spec.cell), spec.units).first; }

UncutBody::UncutBody(BodySpec given, double tolerance, Notices& notices) : spec(std::move(given)) {
  check_lattice(spec.cell.lattice, spec.cell.where);
  check_charges(spec.cell);
  if (spec.cell.background && (spec.cell.periodic_axes() < 3 || spec.has_shape()))
    refuse(spec.cell.where, "{}, so it is for the bulk only. Remove it, or the shape and open axes.",
           spec.cell.omitted.ions.empty() ? "a background fills all space"
                                          : "this 'omit' leaves a charge, for a background that fills all space");
  unwrap_open_axes(spec.cell, notices);
  for (Ion& ion : spec.cell.ions) ion.cloud = spec.smearing.cloud_of(ion.element, ion.label);
  const Cell stretched = spec.cell.periodic_axes() < 3 ? with_open_axes_stretched(spec.cell) : Cell{};
  const Cell& cell = stretched.ions.empty() ? spec.cell : stretched;
  const auto [scale, bond_in_angstrom] = scale_and_bond(cell, spec.units);
  static_cast<Scale&>(*this) = scale;
  const Wide unit = spec.units == Units::volt ? 1 : bond_in_angstrom;
  for (int axis = 0; axis < 3; ++axis) lattice[axis] = widen(spec.cell.lattice[axis]) / unit;

  // Folding may move an ion only by the rounding of its coordinates, whatever the tolerance. Next to an ion any larger
  // move is an error without bound, and a point on the ion as given would see the ion itself.
  const double rounding = 8 * std::numeric_limits<double>::epsilon() * half_diagonal(cell.lattice);
  const double largest_move =
      std::max(rounding, 0.01 * std::min(tolerance, 1e-12) * static_cast<double>(bond_in_angstrom));
  crystal = uncut_crystal(scale, make_motif(cell, unit, largest_move), spec);
}

Body::Body(BodySpec given, double tolerance, Notices& notices, const Frame& of_first_part)
    : CutBody({std::move(given), tolerance, notices}, notices, of_first_part) {
  if (const auto* disc = std::get_if<DiscSpec>(&spec.feature))
    changes = disc_ions(*this, *disc, notices);
  else if (const auto* particle = std::get_if<ParticleSpec>(&spec.feature))
    changes = particle_ions(*this, *particle, notices);
  else
    changes = finite_piece_of(*this);
  if (!changes && holds_no_ions(crystal))
    refuse(shape.planes().front()->where, "the shape leaves no ions. Check the signs of 'miller' and 'at'.");
  enter_defects(notices);
}

}  // namespace potmap
