// Words the notes on particles, islands and ions that lie over a map.
#include "host/analysis/remarks.h"

#include <algorithm>

#include "host/analysis/face.h"
#include "host/base/lists.h"
#include "host/cell/lattice.h"
#include "host/solid/features.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// That of a neutral one, unless it is too small to show in a map.
std::string words_on_dipole(const Body& body) {
  Wide3 dipole;
  if (body.changes)
    body.changes->for_each([&](const PlacedIon& ion, int sign) { dipole += Wide{sign * ion.charge} * ion.position; });
  if (norm(dipole) < 0.1L * body.bond) return "";
  return fmt::format(" and a dipole of {:.3g} e {}", static_cast<double>(norm(dipole)), body.length_name());
}

void note_finite_part(const Body& body, const std::string& part, Notices& notices) {
  const std::optional<FiniteContent> content = finite_content({&body, 1});
  const BodySpec& spec = body.spec;
  const bool is_particle = body.form() == Form::finite, as_in_its_file = !spec.has_shape();
  if (!content || (as_in_its_file && content->net_charge == 0)) return;
  const bool only_defects = !spec.has_feature() && corners_of_difference(body.shape, body.crystal.base).empty();
  if (!is_particle && only_defects) return;

  const std::string gained = content->composition.text(), lost = content->composition.text(-1);
  const std::string what = is_particle      ? fmt::format("the particle{} is {}", part, gained)
                           : lost.empty()   ? fmt::format("the island{} adds {}", part, gained)
                           : gained.empty() ? fmt::format("the pit{} takes away {}", part, lost)
                                            : fmt::format("the shape{} adds {} and takes away {}", part, gained, lost);
  const bool has_defects = std::ranges::any_of(spec.defects, [](const Defect& each) { return each.repeat.empty(); });
  notices.push_back(note("{}{}, {}.", has_defects ? "with its defects, " : "", what,
                         content->net_charge == 0
                             ? "with no net charge" + words_on_dipole(body)
                             : fmt::format("with a net charge of {:+.6g} e", content->net_charge)));
}

/// The ions that defects have put there, or that are of another part.
std::vector<PlacedIon> foreign_ions(const Solid& solid, const Box& box) {
  std::vector<PlacedIon> ions;
  const Body& substrate = solid.first();
  const Surface surface = solid.first_cut();
  if (!substrate.spec.defects.empty()) ions = placed_ions(substrate, box);
  constexpr double rumpling = 0.3;  // in bonds: a top ion that a defect has moved is still of the surface
  std::erase_if(
      ions, [&](const PlacedIon& ion) { return dot(ion.position, surface.up) < surface.top + rumpling * solid.bond; });
  for (const Body& other : std::span(solid.bodies).subspan(1))
    for (PlacedIon& ion : placed_ions(other, box)) ions.push_back(std::move(ion));
  return ions;
}

/// A map shows what lies in it, or straight under or over it on a surface.
bool shows(const MapSpec& map, const Landmark& landmark, const Body& body, const Solid& solid) {
  std::vector<Wide3> free = body.frame.turned(landmark.periods);
  if (!solid.first().shape.cuts.empty())
    if (const Wide3 up = solid.first_cut().up; free.empty() || norm(cross(unit(free.front()), up)) > 1e-6L)
      free.push_back(up);
  const auto count = static_cast<int>(free.size());
  const WideBasis frame = frame_along(completed(free), count);
  const Box seen = box_around(map.grid().corners(), frame).grown(solid.bond);
  const Box own = box_around(mapped(landmark.places, [&](const Wide3& at) { return body.frame.to_solid(at); }), frame);
  for (int axis = count; axis < 3; ++axis)
    if (own.high[axis] < seen.low[axis] || own.low[axis] > seen.high[axis]) return false;
  return true;
}

void warn_if_features_are_missed(const Solid& solid, const std::vector<MapSpec>& maps, Notices& notices) {
  std::optional<Wide3> missed;
  for (const Body& body : solid.bodies) {
    // The outside of a particle or a wedge is worth a map anywhere.
    const BodySpec& spec = body.spec;
    if (body.form() == Form::finite || (!spec.has_feature() && spec.carve.empty() && spec.defects.empty())) continue;
    for (const Landmark& landmark : landmarks_of(body))
      if (std::ranges::any_of(maps, [&](const MapSpec& map) { return shows(map, landmark, body, solid); })) return;
    if (const std::optional<Wide3> middle = missed ? std::nullopt : middle_of_features(body))
      missed = body.frame.to_solid(*middle);
  }
  if (missed && !maps.empty())
    notices.push_back(warning(maps.front().where,
                              "the job's steps, islands, pits and defects all lie outside its maps, around {}. {}",
                              show(without_dust(*missed, 1e7L * solid.bond)),
                              solid.first().shape.cuts.empty()
                                  ? "'plane: {miller: [0, 0, 1], through: feature, size: 20}' is a map through them."
                                  : "'above: {height: 2, size: 20, centre: feature}' is a map over them."));
}

}  // namespace

std::optional<FiniteContent> finite_content(std::span<const Body> bodies) {
  std::optional<FiniteContent> content;
  Wide charge = 0;
  for (const Body& body : bodies)
    if (const std::optional<FiniteIons>& ions = body.changes) {
      if (!content) content.emplace();
      ions->for_each([&](const PlacedIon& ion, int sign) {
        throw_if_cancelled();
        content->composition.add(ion.element, ion.charge, sign);
      });
      charge += ions->net_charge();
    }
  if (content) content->net_charge = static_cast<double>(std::round(1e9L * charge) / 1e9L) + 0.0;
  return content;
}

SharedModel make_model_with_remarks(Problem problem, Notices& notices, Scrutiny scrutiny) {
  SharedModel model = make_model(std::move(problem), notices, scrutiny);
  const std::vector<Body>& bodies = model->solid().bodies;
  for (const Body& body : bodies) {
    for (const std::size_t cut : body.chosen_cuts) note_lower_termination(body, body.spec.cuts[cut], notices);
    note_finite_part(body, bodies.size() > 1 ? fmt::format(" of part {}", &body - bodies.data() + 1) : "", notices);
  }
  return model;
}

void warn_of_ions_over(const Solid& solid, const Grid& plane, const std::string& what, const std::string& where,
                       Notices& notices) {
  if (solid.bodies.size() == 1 && solid.first().spec.defects.empty()) return;
  const Surface surface = solid.first_cut();
  const Wide height = dot(widen(plane.origin), surface.up) - surface.top;
  if (height <= 0) return;

  // From an angstrom under the plane, where an ion's pole still swamps it, up through a thin film.
  constexpr double reach = 1, film = 10, most_ions = 2e4;  // in angstrom
  const Wide margin = reach / solid.length_unit;
  Box box = box_around(plane.corners(), frame_around(surface.up)).grown(margin);
  box.high.z += film / solid.length_unit;
  std::vector<Box> boxes{box};
  for (const Defect& defect : solid.first().spec.defects)  // a wide plane is searched at its middle, and at these
    if (const Wide3 at = solid.first().frame.to_solid(solid.first().position_of(defect));
        !defect.remove && box.contains(at))
      boxes.push_back(box_around({at}).grown(solid.bond / 100));
  while (solid.ions_per_volume(boxes[0].volume()) > most_ions) {
    const Wide3 quarter{(boxes[0].high.x - boxes[0].low.x) / 4, (boxes[0].high.y - boxes[0].low.y) / 4, 0};
    boxes[0] = {box.frame, boxes[0].low + quarter, boxes[0].high - quarter};
  }

  std::optional<PlacedIon> highest;
  for (const Box& each : boxes)
    for (const PlacedIon& ion : foreign_ions(solid, each))
      if (!highest || dot(ion.position - highest->position, surface.up) > solid.resolution()) highest = ion;
  if (!highest) return;
  const auto top = static_cast<double>(dot(highest->position, surface.up) - surface.top);
  notices.push_back(
      warning(where,
              "added ions lie in or above {}: {} is at a height of {:.4g} {}. Heights count from the cut's "
              "own outermost ions, so {:.4g} gives a plane as far over that ion.",
              what, highest->element, top, solid.length_name(), top + static_cast<double>(height)));
}

std::vector<MapSpec> place_checked_maps(const Job& job, const Model& model, Notices& notices) {
  std::vector<MapSpec> maps = place_maps(job, model.solid(), notices);
  warn_if_features_are_missed(model.solid(), maps, notices);
  for (const MapSpec& map : maps) {
    throw_if_cancelled();
    model.check_grid(map.grid(), fmt::format("the map '{}' reaches", map.name), notices);
    if (map.clearance && model.solid().frames())
      notices.push_back(warning(map.where, "the clearance is that of the first frame. Only the sums are means."));
    if (map.is_plane_above)
      warn_of_ions_over(model.solid(), map.grid(), fmt::format("the plane of the map '{}'", map.name), map.where,
                        notices);
  }
  return maps;
}

}  // namespace potmap
