// What the bodies of a solid have in common, in the solid's frame.
#include "host/solid/solid.h"

#include <algorithm>

#include "host/base/lists.h"
#include "host/cell/formula.h"
#include "host/cell/lattice.h"

namespace potmap {
namespace {

Scale together(const Scale& a, const Scale& b) {
  return {a.units, a.length_unit, std::min(a.bond, b.bond), std::max(a.largest_charge, b.largest_charge)};
}

}  // namespace

Surface Solid::first_cut() const {
  const Wide3 up = first().frame.turned(unit(first().shape.cuts.front()->normal));
  return {up, first().top_of_first_cut() + dot(up, first().frame.shift)};
}

std::vector<Wide3> Solid::periods() const {
  const std::vector<std::vector<Wide3>> sets =
      mapped(bodies, [](const Body& body) { return body.frame.turned(body.periods()); });
  return common_periods(sets);
}

Form Solid::form() const {
  std::optional<Form> least;
  for (const Body& body : bodies)
    if (body.form() != Form::finite) least = std::max(body.form(), least.value_or(Form::bulk));
  return least.value_or(Form::finite);
}

bool Solid::has_background() const {
  return std::any_of(bodies.begin(), bodies.end(), [](const Body& body) { return body.crystal.background != 0; });
}

void Solid::require_point_charges(std::string_view what) const {
  for (const Body& body : bodies)
    if (body.spec.smearing.any())
      refuse(body.spec.smearing.where, "{} point charges. Leave out the smearing, or probe the points instead.", what);
}

void Solid::require_one_frame(std::string_view what) const {
  if (const std::optional<Frames>& all = frames())
    refuse(
        all->where,
        "{} one structure, and only maps, points and averages have a mean over frames. Choose a frame with 'block'{}.",
        what, either(" (--frame N)"));
}

double Solid::ions_per_volume(Wide volume) const {
  double ions = 0;
  for (const Body& body : bodies)
    if (body.form() != Form::finite) ions += body.ions_per_volume(volume);
  return ions;
}

std::vector<PlacedIon> Solid::ions_in(const Box& box) const {
  std::vector<PlacedIon> ions = placed_ions(first(), box);
  for (std::size_t n = 1; n < bodies.size(); ++n)
    for (PlacedIon& ion : placed_ions(bodies[n], box)) ions.push_back(std::move(ion));
  return ions;
}

std::vector<PlacedIon> Solid::ions_near(const Wide3& position, Wide radius) const {
  return nearest_first(ions_in(box_around({position}).grown(radius + resolution())), position, radius, resolution());
}

std::vector<PlacedIon> placed_ions(const Body& body, const Box& box) {
  std::vector<PlacedIon> ions = body.ions_in(body.frame.to_body(box));
  for (PlacedIon& ion : ions) ion.position = body.frame.to_solid(ion.position);
  return ions;
}

Scale scale_of(const std::vector<BodySpec>& specs) {
  Scale scale = scale_of(specs.front());
  for (std::size_t n = 1; n < specs.size(); ++n) scale = together(scale, scale_of(specs[n]));
  return scale;
}

std::set<std::string> elements_of(const BodySpec& spec) {
  std::set<std::string> elements;
  for (const Ion& ion : spec.cell.ions) elements.insert(ion.element);
  for (const Defect& defect : spec.defects)
    if (!defect.element.empty()) elements.insert(defect.element);
  return elements;
}

std::string formula_of(const std::vector<BodySpec>& specs) {
  std::string text;
  for (const BodySpec& spec : specs) text += (text.empty() ? "" : " + ") + formula_of(spec.cell);
  return text;
}

Solid make_solid(std::vector<BodySpec> specs, double tolerance, Notices& notices) {
  Solid solid;
  for (BodySpec& spec : specs) {
    const Frame of_first_part = solid.bodies.empty() ? Frame{} : solid.first().upright;
    const Body& body = solid.bodies.emplace_back(std::move(spec), tolerance, notices, of_first_part);
    static_cast<Scale&>(solid) = solid.bodies.size() == 1 ? Scale(body) : together(solid, body);
    solid.formula += (solid.formula.empty() ? "" : " + ") + formula_of(body.spec.cell);
  }
  return solid;
}

}  // namespace potmap
