// Finds the zero and the far levels by one-dimensional electrostatics, (7) in docs/method.md.
#include "host/analysis/levels.h"

#include <algorithm>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/shape/stack.h"

namespace potmap {
namespace {

/// The part of a body whose defects repeat over a plane of the bulk, if it has one.
const RepeatedIons* plane_in_bulk(const Body& body) {
  return body.layers.empty() || body.form() == Form::surface ? nullptr : &body.layers.front();
}

std::string zero_of(const Body& body) {
  const Shape& base = body.crystal.base;
  if (body.form() == Form::finite) return "the far vacuum";
  if (const RepeatedIons* layer = plane_in_bulk(body))
    return "the cell average in the bulk, far from the repeated defects toward " + show(narrow(layer->up));
  return !base.has_vacuum()  ? "the cell average in the bulk"
         : base.cuts.empty() ? "the far vacuum"
                             : "the far vacuum beyond the first cut";
}

std::string zero_of_potential(const Model& model) {
  if (model.truncation()) return "at infinity, for the paper's finite table";
  const std::vector<Body>& bodies = model.solid().bodies;
  std::string first = zero_of(bodies.front());
  if (bodies.size() == 1) return first;
  if (std::all_of(bodies.begin(), bodies.end(), [&](const Body& body) { return zero_of(body) == first; }))
    return "for each part, " + first;
  std::vector<std::string> each;
  each.reserve(bodies.size());
  for (const Body& body : bodies) each.push_back(fmt::format("{} for part {}", zero_of(body), each.size() + 1));
  return "each part keeps its own: " + show_list(each);
}

/// A part that repeats over a plane, as one-dimensional electrostatics sees it.
struct LevelStep {
  Wide3 up;      ///< toward its zero, in the solid's frame
  Wide below;    ///< its mean potential far on the other side
  bool in_bulk;  ///< which lies in a half-infinite crystal
};

std::vector<LevelStep> steps_of(const Solid& solid) {
  std::vector<LevelStep> steps;
  for (const Body& body : solid.bodies) {
    const auto add = [&](const CutCrystal& crystal) {
      if (crystal.form() != Form::surface) return;
      const Stack stack(crystal, crystal.base);
      steps.push_back({body.frame.turned(stack.up()),
                       stack.level_far_below() + (stack.intervals().front().bottom ? 0 : crystal.shift_by_smearing()),
                       !stack.intervals().front().bottom || plane_in_bulk(body)});
    };

    add(body.crystal);
    for (const RepeatedIons& layer : body.layers) add(layer.net_charges(body));
  }
  return steps;
}

struct Levels {
  std::optional<LevelBelow> below;
  std::optional<double> vacuum;  ///< far above, where that is not zero
};

/// Above and below are those of the half crystal, or else of the first part. A slab that faces the other way has its
/// zero below.
Levels levels_of(const Model& model) {
  const Solid& solid = model.solid();
  if (model.form() != Form::bulk && model.form() != Form::surface) return {};  // it has no one level
  const std::vector<LevelStep> steps = steps_of(solid);
  if (steps.empty() || solid.frames()) return {};  // the first frame's levels are not the mean's
  const auto is_rounding = [&](Wide level) { return std::abs(level) < 1e-15 * solid.bare_potential(); };
  const auto half_crystal = std::ranges::find(steps, true, &LevelStep::in_bulk);
  const bool in_bulk = half_crystal != steps.end();
  const Wide3 up = (in_bulk ? *half_crystal : steps.front()).up;
  Wide below = 0, above = 0;
  for (const LevelStep& step : steps) {
    const bool same_way = norm(step.up - up) < 1e-12L, opposite = norm(step.up + up) < 1e-12L;
    if (!same_way && (step.in_bulk || (!opposite && !is_rounding(step.below)))) return {};
    (same_way ? below : above) += step.below;
  }
  const auto in_units = [&](Wide level) {
    return is_rounding(level) ? 0 : static_cast<double>(level) * solid.coulomb();
  };
  const auto shown = [&](Wide level) {
    const bool is_dust = std::abs(in_units(level)) < limits::tightest_tolerance * solid.potential();
    return fmt::format("{:.12g}{}", is_dust ? 0 : in_units(level), solid.units == Units::volt ? " V" : "");
  };
  const std::optional<double> vacuum = is_rounding(above) ? std::nullopt : std::optional(in_units(above));
  const std::string sentence =
      !in_bulk ? fmt::format("the vacuum level is {} above the slab and {} below it", vacuum ? shown(above) : "0",
                             shown(below))
      : vacuum ? fmt::format("the vacuum lies at {}, and the bulk's zero at {}", shown(above), shown(below))
      : plane_in_bulk(solid.first()) ? fmt::format("on the other side the bulk's zero is offset by {}", shown(below))
                                     : fmt::format("the bulk's zero is offset by {} from the vacuum's", shown(below));
  return {LevelBelow{in_bulk ? "bulk_offset" : "vacuum_level_below", in_units(below), sentence}, vacuum};
}

}  // namespace

std::string shape_in_words(const std::vector<BodySpec>& bodies) {
  if (bodies.size() > 1) return fmt::format("{} parts", bodies.size());
  const BodySpec& spec = bodies.front();
  std::vector<std::string> faces, extras;
  faces.reserve(spec.cuts.size());
  for (const HalfSpace& cut : spec.cuts) faces.push_back(show_miller(cut.miller));
  const auto add = [&](std::size_t count, const char* what) {
    if (count > 0) extras.push_back(fmt::format("{} {}{}", count, what, count == 1 ? "" : "s"));
  };
  if (const auto* disc = std::get_if<DiscSpec>(&spec.feature)) add(1, disc->is_island ? "island" : "pit");
  if (spec.cell.frames) extras.push_back("the mean of " + show_frames(*spec.cell.frames));
  add(spec.carve.size(), "carved region");
  add(std::ranges::count(spec.defects, true, &Defect::remove), "removed ion");
  add(std::ranges::count(spec.defects, false, &Defect::remove), "added ion");
  const std::string uncut = std::holds_alternative<ParticleSpec>(spec.feature)
                                ? "particle"
                                : std::array{"cluster", "wire", "slab", "bulk"}[spec.cell.periodic_axes()];
  return (faces.empty() ? uncut : "cut along " + show_list(faces)) +
         (extras.empty() ? "" : ", with " + show_list(extras));
}

Conventions conventions_of(const Model& model) {
  const Solid& solid = model.solid();
  const Levels levels = levels_of(model);
  return {solid.formula,
          solid.units == Units::reduced,
          solid.length_unit,
          solid.bond,
          model.tolerance(),
          solid.potential(),
          solid.form() == Form::finite,
          zero_of_potential(model),
          levels.below,
          solid.has_background(),
          shape_in_words(mapped(solid.bodies, &Body::spec)),
          levels.vacuum};
}

std::vector<std::pair<std::string, double>> named_levels(const Conventions& conventions) {
  std::vector<std::pair<std::string, double>> levels;
  if (const auto& below = conventions.level_below) levels.emplace_back(below->name, below->value);
  if (conventions.vacuum_level) levels.emplace_back("vacuum_level", *conventions.vacuum_level);
  return levels;
}

std::vector<PointIon> as_point_ions(const std::vector<PlacedIon>& ions) {
  return mapped(ions, [](const PlacedIon& ion) { return PointIon{ion.element, ion.charge, triple_of(ion.position)}; });
}

std::vector<Triple> triples_of(const std::vector<Wide3>& points) {
  return mapped(points, [](const Wide3& point) { return triple_of(point); });
}

}  // namespace potmap
