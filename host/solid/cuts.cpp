// Chooses terminations, settles planes between layers, and compensates faces.
#include "host/solid/cuts.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "host/base/lists.h"
#include "host/cell/miller.h"
#include "host/shape/compensation.h"
#include "host/shape/terminations.h"
#include "host/shape/voids.h"
#include "host/solid/step.h"
#include "host/solid/upright.h"

namespace potmap {
namespace {

/// Whether defects that repeat over a plane may yet cancel a face's dipole.
bool may_be_reconstructed(const BodySpec& spec) {
  return std::any_of(spec.defects.begin(), spec.defects.end(), [](const Defect& d) { return d.repeat.size() == 2; });
}

/// Why this termination was chosen, as the end of a sentence.
std::string merits_of(const Termination& best, const Groups& groups) {
  std::vector<std::string> merits;
  if (groups.centres) merits.emplace_back(best.whole ? "keeps each covalent group whole" : "breaks no covalent group");
  if (const std::int64_t bonds = best.bonds.in_networks; bonds > 0)
    merits.push_back(fmt::format("breaks the fewest bonds ({} per surface cell)", bonds));
  merits.emplace_back(best.is_polar() ? "needs the least compensation" : "has the widest gap");
  return fmt::format(
      "the {} that {}",
      best.is_polar() ? "polar termination" : fmt::format("termination without a dipole (Tasker type {})", best.tasker),
      show_list(merits));
}

void choose_termination(const UncutBody& body, const Groups& groups, HalfSpace& cut, Notices& notices) {
  const Cell& cell = body.spec.cell;
  if (cell.periodic_axes() < 3) {
    for (int axis = 0; axis < 3; ++axis)
      if (cell.periodic[axis] && cut.miller[axis] != 0)
        refuse(cut.where, "a cut across a slab or wire needs a position. Add 'at'.");
    cut.at = std::numeric_limits<double>::lowest();
    for (const Ion& ion : cell.ions) cut.at = std::max(*cut.at, phase_of(cut.miller, ion.at));
    return;
  }
  const auto plane_at = [&](double at) {
    return body.plane(cut.miller, at, cut.where, cut.whole ? groups.centres : nullptr);
  };
  const Termination best = best_termination(body.crystal, groups, *plane_at(0));
  cut.at = best.at;
  cut.whole = best.whole;
  Notices naming;
  note_conventional_indices(cut.miller, cell, naming);
  if (best.is_polar() && !cut.compensate && !may_be_reconstructed(body.spec))
    refuse_polar(body.crystal, *plane_at(best.at), naming);
  append(notices, naming);
  notices.push_back(note("{} is cut at {}{}, {}.", show_miller(cut.miller), best.at,
                         best.whole ? " with 'whole: true'" : "", merits_of(best, groups)));
}

/// Ions on a plane are inside it. So is the rest of their layer, if rounding has lifted that just above the plane.
SharedPlane plane_over_rounding(const UncutBody& body, const Groups& groups, const HalfSpace& side, Notices& notices) {
  SharedPlane given = body.plane(side.miller, *side.at, side.where, side.whole ? groups.centres : nullptr);
  const Wide per_length = norm(given->normal), thickness = body.rounded_layer() * per_length;
  const Wide level = *side.at * given->levels_per_at, first_outside = 2 * given->threshold - given->top;
  if (first_outside - level > thickness) return given;
  SharedPlane raised = moved_to(body.crystal.motif, *given, level + thickness);
  constexpr int clear_gap = 25;  // in thicknesses; without one, as in a disordered crystal, there is no layer
  if (2 * (raised->threshold - raised->top) < clear_gap * thickness) return given;

  const auto height = static_cast<double>((raised->top - level) / per_length);
  const bool straddles = level - given->top < thickness,
             ragged = first_outside - level < 2 * (raised->top - first_outside);
  notices.push_back(note("{}: ions lie within {:.1e} {} above the plane {} at {}. {}", side.where, height,
                         body.length_name(), show_miller(side.miller), *side.at,
                         straddles || ragged ? "They are part of the layer on it, and count as inside."
                                             : "They count as outside; raise 'at' to take them in."));
  return straddles || ragged ? raised : given;
}

/// The same for the larger noise of relaxation: `at` rises to the top of a layer that would lie on it without that
/// noise.
void raise_over_noise(const UncutBody& body, const Groups& groups, HalfSpace& side, Notices& notices) {
  const CutCrystal& crystal = body.crystal;
  const SharedPlane plane = body.plane(side.miller, *side.at, side.where, side.whole ? groups.centres : nullptr);
  const Wide per_length = norm(plane->normal), level = *side.at * plane->levels_per_at;
  const Wide first_outside = 2 * plane->threshold - plane->top;
  if (body.spec.cell.periodic_axes() < 3 || first_outside - level > crystal.layer_gap * per_length) return;
  const std::optional<Noise> noise = noise_of(crystal);
  const std::vector<Gap> gaps = gaps_under(crystal, groups, *plane, noise);
  if (gaps.front().divides_layers && level - plane->top < crystal.rounded_layer() * per_length) return;

  // Symmetry does not settle every coordinate, so the clean layer's own level is only as sure as the largest move.
  Wide doubt = 0;
  for (std::size_t site = 0; noise && site < noise->corrections.size(); ++site)
    doubt = std::max(doubt, std::abs(phase_of(plane->miller, noise->corrections[site])));
  const auto next = std::find_if(gaps.rbegin(), gaps.rend(), [](const Gap& gap) { return gap.divides_layers; });
  const Wide top = next->floor + 1, height = (top - level) / per_length;
  if (noise && height > crystal.rounded_layer() && next->clean_floor + 1 <= level + doubt) {
    const double at = at_in_gap(crystal, *plane, top, next->width);
    notices.push_back(
        note("{}: noise has lifted ions of the layer on the plane {} at {} by up to {:.2g} {}. They count "
             "as inside, as if 'at' were {}.",
             side.where, show_miller(side.miller), *side.at, static_cast<double>(height), body.length_name(), at));
    side.at = at;
  } else if (!gaps.front().divides_layers && first_outside - level > crystal.rounded_layer() * per_length) {
    notices.push_back(
        note("{}: the plane {} at {} passes through a layer, between ions that are only {:.2g} {} apart in "
             "height. 'at: {}' takes all of that layer in.",
             side.where, show_miller(side.miller), *side.at, static_cast<double>(gaps.front().width / per_length),
             body.length_name(), at_in_gap(crystal, *plane, top, next->width)));
  }
}

SharedPlane plane_of(const UncutBody& body, const Groups& groups, HalfSpace& side, Notices& notices) {
  raise_over_noise(body, groups, side, notices);
  SharedPlane plane = plane_over_rounding(body, groups, side, notices);
  if (const BondCount bonds(groups, *plane); bonds.broken().in_groups > 0)
    notices.push_back(warning(side.where,
                              "the plane {} at {} goes through covalent groups, and breaks {} {} bond{} per surface "
                              "cell. Add 'whole: true' to keep or drop each group as one.",
                              show_miller(side.miller), *side.at, bonds.broken().in_groups, bonds.kinds(body.crystal),
                              bonds.broken().in_groups == 1 ? "" : "s"));
  return plane;
}

/// The shape's geometry goes by the order of parallel planes, so all ions must see them in one order.
void require_one_order(const Shape& shape) {
  const std::vector<SharedPlane> planes = shape.planes();
  for (const SharedPlane& whole : planes)
    for (const SharedPlane& plain : planes)
      if (whole->centres && !plain->centres && plain->is_parallel_to(*whole) &&
          std::abs(plain->threshold_along(whole->miller) - whole->threshold) < whole->overhang)
        refuse(plain->where,
               "this plane runs through the groups that a parallel one ({}) keeps whole. Add 'whole: true' here too.",
               whole->where);
}

Shape make_shape(const UncutBody& body, BodySpec& spec, Notices& notices) {
  const Groups groups = spec.has_shape() ? groups_of(body.crystal) : Groups{};
  if (groups.has_metal_groups) spec.metal_groups = true;  // so that the stored job says so; see StoredMap::job
  Shape shape;
  for (HalfSpace& cut : spec.cuts) {
    if (!cut.at) choose_termination(body, groups, cut, notices);
    shape.cuts.push_back(plane_of(body, groups, cut, notices));
  }
  for (std::vector<HalfSpace>& region : spec.carve) {
    shape.carved.emplace_back();
    for (HalfSpace& side : region) {
      if (!side.at) refuse(side.where, "a half-space of a carved region needs a position. Add 'at'.");
      shape.carved.back().push_back(plane_of(body, groups, side, notices));
    }
  }
  require_one_order(shape);
  for (int axis = 0; axis < 3; ++axis) {
    if (spec.cell.periodic[axis]) continue;
    const auto [low, high] = extent_along(spec.cell, axis);
    shape.cuts.push_back(body.plane(identity<std::int64_t>()[axis], high, spec.cell.where));
    shape.cuts.push_back(body.plane(-identity<std::int64_t>()[axis], -low, spec.cell.where));
  }
  return shape;
}

/// A cut's compensation holds for its lower terraces too: the floors of carved regions. A closed void has no
/// terrace, and is left as it is unless one of its own sides asks for compensation.
Shape with_faces_compensated(Shape shape, const UncutBody& body, const BodySpec& spec, Notices& notices) {
  const CutCrystal& crystal = body.crystal;
  std::vector<Int3> compensated;
  const auto add = [&](const SharedPlane& face, const std::string& where) {
    if (spec.cell.periodic_axes() < 3)
      refuse(where, "a slab, wire or cluster has no repeat of layers to compensate. Remove 'compensate'.");
    compensate(crystal, face, shape, notices);
  };
  for (std::size_t n = 0; n < spec.cuts.size(); ++n)
    if (spec.cuts[n].compensate) {
      compensated.push_back(shape.cuts[n]->miller);
      add(shape.cuts[n], spec.cuts[n].where);
    }
  const std::vector<bool> closed = compensated.empty() ? std::vector(spec.carve.size(), false) : closed_voids(shape);
  std::vector<SharedPlane> sealed_floors;
  for (std::size_t region = 0; region < spec.carve.size(); ++region) {
    const bool sealed = closed[region] && std::ranges::none_of(spec.carve[region], &HalfSpace::compensate);
    for (std::size_t n = 0; n < spec.carve[region].size(); ++n) {
      const SharedPlane& side = shape.carved[region][n];
      const bool is_floor = std::ranges::count(compensated, -side->miller) > 0;
      if (is_floor && sealed)
        sealed_floors.push_back(side);
      else if (is_floor || spec.carve[region][n].compensate)
        add(complement(crystal.motif, *side), side->where);
    }
  }
  for (Compensation& compensation : shape.compensations) compensation.sealed_floors = sealed_floors;
  return shape;
}

}  // namespace

Shape shape_of(const UncutBody& body, BodySpec& spec, Notices& notices) {
  return with_faces_compensated(make_shape(body, spec, notices), body, spec, notices);
}

CutBody::CutBody(UncutBody uncut, Notices& notices, const Frame& of_first_part) : UncutBody(std::move(uncut)) {
  frame = frame_of(spec.placement, notices);
  for (std::size_t n = 0; n < spec.cuts.size(); ++n)
    if (!spec.cuts[n].at) chosen_cuts.push_back(n);
  shape = shape_of(*this, spec, notices);
  if (spec.upright) {
    upright = spec.upright->as_first_part ? of_first_part : settle_upright(*this, *spec.upright);
    frame = frame.after(upright);
  }
  if (std::holds_alternative<StepSpec>(spec.feature)) {
    spell_out_step(*this, std::get<StepSpec>(std::exchange(spec.feature, {})), notices);
    Notices said_before;
    shape = shape_of(*this, spec, said_before);
  }
  for (const Compensation& compensation : shape.compensations)  // so that the stored job says so; see StoredMap::job
    if (!spec.layer_gap && has_thick_layer(crystal, compensation)) spec.layer_gap = usual_layer_gap;
  crystal.base = std::holds_alternative<ParticleSpec>(spec.feature) ? Shape{{}, {}, true}
                                                                    : shape_at_infinity(shape, crystal.motif);
  for (const Compensation& compensation : compensations_for_noise(crystal, notices))
    for (Shape* each : {&shape, &crystal.base}) each->compensations.push_back(compensation);
}

}  // namespace potmap
