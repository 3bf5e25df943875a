// From the half-spaces of a job to the planes of a shape.
#include <algorithm>
#include <limits>

#include "host/crystal/lattice.h"
#include "host/crystal/solid.h"
#include "host/crystal/terminations.h"

namespace potmap {
namespace {

double choose_termination(const Solid& solid, const HalfSpace& cut, Notices& notices) {
  const Cell& cell = solid.spec.cell;
  if (cell.periodic_axes() < 3) {
    double top = -std::numeric_limits<double>::max();
    for (const Ion& ion : cell.ions) top = std::max(top, phase_of(cut.miller, ion.at));
    for (int axis = 0; axis < 3; ++axis)
      if (cell.periodic[axis] && cut.miller[axis] != 0)
        refuse(cut.where, "a cut across a slab or wire needs a position. Add 'at'.");
    return top;
  }
  const Termination best = best_termination(solid.crystal(), *solid.plane(cut.miller, 0, cut.where));
  notices.push_back(
      note("{} is cut at {}, the termination without a dipole (Tasker type {}) that has the "
           "widest gap.",
           show_miller(cut.miller), best.at, best.tasker));
  return best.at;
}

/// Ions on a plane are inside it. So is the rest of their layer, if noise has lifted that just above the plane.
SharedPlane plane_between_layers(const Solid& solid, const HalfSpace& side, Notices& notices) {
  SharedPlane given = solid.plane(side.miller, *side.at, side.where);
  const Wide per_length = norm(given->normal), thickness = solid.layer_thickness() * per_length;
  const Wide level = *side.at * given->levels_per_at, first_outside = 2 * given->threshold - given->top;
  if (first_outside - level > thickness) return given;
  SharedPlane raised = solid.plane(side.miller, (level + thickness) / given->levels_per_at, side.where);
  constexpr int clear_gap = 25;  // in thicknesses; without one, as in a disordered crystal, there is no layer
  if (2 * (raised->threshold - raised->top) < clear_gap * thickness) return given;

  const auto height = static_cast<double>((raised->top - level) / per_length);
  const bool straddles = level - given->top < thickness,
             ragged = first_outside - level < 2 * (raised->top - first_outside);
  notices.push_back(note("{}: ions lie within {:.1e} {} above the plane {} at {}. {}", side.where, height,
                         solid.length_name(), show_miller(side.miller), *side.at,
                         straddles || ragged ? "They are part of the layer on it, and count as inside."
                                             : "They count as outside; raise 'at' to take them in."));
  return straddles || ragged ? raised : given;
}

Shape make_shape(Solid& solid, Notices& notices) {
  Shape shape;
  for (HalfSpace& cut : solid.spec.cuts) {
    if (!cut.at) cut.at = choose_termination(solid, cut, notices);
    shape.cuts.push_back(plane_between_layers(solid, cut, notices));
  }
  const Cell& cell = solid.spec.cell;
  for (int axis = 0; axis < 3; ++axis) {
    if (cell.periodic[axis]) continue;
    const auto [low, high] = extent_along(cell, axis);
    shape.cuts.push_back(solid.plane(identity<std::int64_t>()[axis], high, cell.where));
    shape.cuts.push_back(solid.plane(-identity<std::int64_t>()[axis], -low, cell.where));
  }
  for (const std::vector<HalfSpace>& region : solid.spec.carve) {
    shape.carved.emplace_back();
    for (const HalfSpace& side : region) {
      if (!side.at) refuse(side.where, "a half-space of a carved region needs a position. Add 'at'.");
      shape.carved.back().push_back(plane_between_layers(solid, side, notices));
    }
  }
  return shape;
}

/// In a shape of parallel planes, the face of the half-infinite crystal that lies against `outward`, if there is one.
SharedPlane face_of_half_crystal(const Solid& solid, const Wide3& outward) {
  const auto holds = [&](Wide level) { return solid.crystal().base.contains(level / dot(outward, outward) * outward); };
  std::vector<std::pair<Wide, SharedPlane>> planes;
  for (const SharedPlane& plane : solid.crystal().base.planes())
    planes.emplace_back(dot(plane->normal, outward) > 0 ? plane->threshold : -plane->threshold, plane);
  std::sort(planes.begin(), planes.end());
  if (!holds(planes.front().first - 1)) return nullptr;
  for (const auto& [level, plane] : planes)
    if (!holds(level + 1e-10L))
      return make_plane(solid.crystal().motif, outward, level, 0, plane->given_miller, plane->where);
  return nullptr;
}

/// A dipole p in each repeat is cancelled by a charge of -p over the repeat's thickness on the outermost layer, whose
/// ions share it in proportion to |q|. No ion is moved, so points on ions stay on them.
void compensate_noise(Solid& solid, const SharedPlane& face, Notices& notices) {
  const Motif& motif = solid.crystal().motif;
  const Wide dipole = repeat_dipole(motif, *face);
  if (std::abs(dipole) <= polar_limit || !is_noise(solid.crystal(), *face, dipole)) return;
  Compensation compensation{face, std::vector<double>(motif.sites.size())};
  for (const Layer& layer : top_repeat(motif, *face, solid.layer_thickness())) {
    Wide magnitudes = 0;
    for (const int site : layer.sites) magnitudes += std::abs(motif.sites[site].charge);
    if (magnitudes == 0) continue;
    for (const int site : layer.sites) {
      const double charge = motif.sites[site].charge;
      // As the sum will have it: what is left after rounding the ion's whole charge.
      compensation.extra[site] = static_cast<double>(charge - dipole * std::abs(charge) / magnitudes) - charge;
    }
    break;
  }
  solid.crystal().base.compensations.push_back(std::move(compensation));
  notices.push_back(
      note("the cut {} is non-polar but for noise in the coordinates. To make up for that, its top layer gets a "
           "charge of {:+.2e} e per surface cell; no ion is moved. 'symmetrize'{} removes the noise instead.",
           show_miller(face->given_miller), static_cast<double>(-dipole), either(" (--symmetrize)")));
}

}  // namespace

void apply_cuts(Solid& solid, Notices& notices) {
  solid.shape = make_shape(solid, notices);
  solid.crystal().base = shape_at_infinity(solid.shape, solid.crystal().motif);
  if (!solid.crystal().is_flat()) return;
  const Wide3 normal = solid.crystal().base.planes().front()->normal;
  for (const Wide3& outward : {normal, -normal})
    if (const SharedPlane face = face_of_half_crystal(solid, outward)) compensate_noise(solid, face, notices);
}

}  // namespace potmap
