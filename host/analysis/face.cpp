// Adds layers, compensations and Coulomb energies to a face's terminations.
#include "host/analysis/face.h"

#include <algorithm>
#include <span>

#include "host/analysis/surface_energy.h"
#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/shape/compensation.h"
#include "host/shape/terminations.h"
#include "host/solid/step.h"
#include "kernels/costs.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

constexpr std::size_t layers_shown = 4;

/// The energies of a face's terminations, for as long as their tables stay within a budget.
class CutEnergies {
 public:
  /// The budget is in terms q/r, of which a core sums about 1e9 in a second.
  CutEnergies(const Body& body, double tolerance, double budget)
      : body_(body), tolerance_(tolerance), budget_(budget) {}

  [[nodiscard]] bool gave_up() const { return budget_ < 0; }

  std::optional<double> of(const HalfSpace& cut) {
    if (gave_up()) return std::nullopt;
    if (body_.crystal.background != 0) return std::nullopt;  // a face cannot be cut in it
    BodySpec spec{body_.spec.cell, body_.units, {cut}};
    spec.cell.background = false;
    spec.layer_gap = body_.spec.layer_gap;
    spec.metal_groups = body_.spec.metal_groups;
    Notices said_before;
    const SharedModel model = make_model({{std::move(spec)}, tolerance_, {}}, said_before);
    const std::vector<Wide3> periods = model->solid().periods();
    const TableEstimate table =
        model->pieces().front()->estimate(static_cast<double>(norm(periods[1])), Order::potential);
    if ((budget_ -= table.work + cost::modelled_ion * static_cast<double>(body_.spec.cell.ions.size())) < 0)
      return std::nullopt;
    return surface_energy(engine_, model, said_before);
  }

 private:
  const Body& body_;
  double tolerance_, budget_;
  Engine engine_{{Backend::cpu, Method::automatic, 1, {}}};
};

HalfSpace cut_at(const Plane& face, const Termination& cut) {
  return {face.given_miller, cut.at, face.where, cut.whole};
}

std::vector<Face::Termination> listed(const Body& body, const Groups& groups, const Plane& face,
                                      CutEnergies& energies) {
  const CutCrystal& crystal = body.crystal;
  const OutermostLayers outermost(crystal, face, crystal.layer_gap);
  std::vector<Face::Termination> all;
  for (const Termination& cut : distinct_terminations(crystal, groups, body.spec.cell, face, layers_shown)) {
    throw_if_cancelled();
    Face::Termination& entry = all.emplace_back();
    entry = {cut.at,
             cut.tasker,
             cut.dipole,
             cut.gap,
             {},
             cut.bonds.in_groups + cut.bonds.in_networks,
             cut.bonds.in_groups > 0};
    if (cut.is_polar()) {
      entry.compensation = static_cast<double>(cut.compensation);
      entry.coverage = coverage_of(
          crystal.motif, outermost.under(cut.layers[0].level + cut.gap / 2 * norm(face.normal)), cut.compensation);
    } else {
      entry.surface_energy = energies.of(cut_at(face, cut));
    }
    for (const Layer& layer : cut.layers)
      entry.layers.push_back({composition_of(crystal, layer.sites),
                              std::abs(layer.charge) < polar_limit ? 0 : static_cast<double>(layer.charge),
                              static_cast<double>((cut.layers[0].level - layer.level) / norm(face.normal))});
  }
  return all;
}

}  // namespace

Face face_of(const Body& body, const Int3& miller, double tolerance, const std::string& where, Notices& notices) {
  if (body.spec.cell.periodic_axes() < 3)
    refuse(body.spec.cell.where,
           "this is a slab, wire or cluster already. Give the bulk crystal to list its terminations.");
  const SharedPlane plane = body.plane(miller, 0, where);
  const Groups groups = groups_of(body.crystal);
  CutEnergies energies(body, tolerance, 1e10);
  Face face{{miller.x, miller.y, miller.z},
            static_cast<double>(1 / norm(plane->normal)),
            listed(body, groups, *plane, energies),
            {}};
  if (groups.centres)
    face.whole_terminations = listed(body, groups, *body.plane(miller, 0, where, groups.centres), energies);
  if (energies.gave_up())
    notices.push_back(
        note("some energies of this face would take long, and are left out. 'sites' gives that of one cut."));
  const Termination best = best_termination(body.crystal, groups, *plane);
  note_lower_termination(body, cut_at(*plane, best), notices);
  return face;
}

std::vector<StepEdge> step_edges_of(const Body& body, const Int3& miller, const Int3& along, Notices& notices) {
  constexpr std::size_t most_listed = 12;
  BodySpec spec{body.spec.cell, body.units, {{miller, {}, option("miller"), false, true}}};
  spec.layer_gap = body.spec.layer_gap;
  spec.metal_groups = body.spec.metal_groups;
  Notices said_before;
  const CutBody flat({std::move(spec), limits::tightest_tolerance, said_before}, said_before);
  const StepChoices choices(flat, {.along = along, .where = either("--step", "along")}, notices);
  const auto text = [](const HalfSpace& side, bool compensate = false) {
    return cut_text(side.miller, side.at, side.whole, compensate);
  };
  return mapped(std::span(choices.edges).first(std::min(most_listed, choices.edges.size())), [&](const Edge& edge) {
    return StepEdge{static_cast<double>(choices.terraces.height()),
                    edge.is_neutral() ? 0 : static_cast<double>(edge.charge), edge.bonds_broken,
                    text(flat.spec.cuts.front(), !flat.shape.compensations.empty()),
                    fmt::format("[{}, {}]", text(choices.floor), text(edge.riser))};
  });
}

void note_lower_termination(const Body& body, const HalfSpace& cut, Notices& notices) {
  const CutCrystal& crystal = body.crystal;
  if (body.spec.cell.periodic_axes() < 3 || crystal.background != 0) return;
  const Groups groups = groups_of(crystal);
  if (const SharedPlane own = body.plane(cut.miller, *cut.at, cut.where, cut.whole ? groups.centres : nullptr);
      !is_noise(crystal, *own, repeat_dipole(crystal.motif, *own)))
    return;
  // The cuts by whole groups include every plane that breaks none.
  const SharedPlane face = body.plane(cut.miller, 0, cut.where, groups.centres);
  if (std::ranges::count(terminations_of(crystal, groups, *face), false, &Termination::is_polar) < 2) return;
  std::vector<Termination> rivals = distinct_terminations(crystal, groups, body.spec.cell, *face, 0);
  std::erase_if(rivals, [](const Termination& rival) { return rival.is_polar(); });
  if (rivals.size() < 2) return;

  constexpr double clearly_less = 0.9;
  CutEnergies energies(body, limits::loosest_tolerance, 1e9);
  const std::optional<double> own = energies.of(cut);
  if (!own) return;
  std::optional<std::pair<double, HalfSpace>> lowest;
  for (const Termination& rival : rivals)
    if (const std::optional<double> energy = energies.of(cut_at(*face, rival));
        energy && *energy < (lowest ? lowest->first : clearly_less * *own))
      lowest = {*energy, cut_at(*face, rival)};
  if (!lowest) return;
  const bool volt = body.units == Units::volt;
  const double factor = volt ? joules_per_square_metre : 1;
  notices.push_back(note("another termination of {} has a clearly lower Coulomb energy, {:.3g} against {:.3g}{}: {}.",
                         show_miller(cut.miller), factor * lowest->first, factor * *own, volt ? " J/m^2" : "",
                         cut_text(cut.miller, lowest->second.at, lowest->second.whole, false)));
}

}  // namespace potmap
