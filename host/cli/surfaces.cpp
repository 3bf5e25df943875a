// The command `potmap surfaces`.
#include <fmt/ranges.h>

#include "host/analysis/surface_energy.h"
#include "host/base/lists.h"
#include "host/cli/console.h"

namespace potmap::cli {
namespace {

using Terminations = std::vector<Face::Termination>;

void print_rows(const Terminations& terminations, const Conventions& conventions) {
  const std::string length = length_name(conventions);
  const double to_shown_energy = conventions.reduced_units ? 1 : joules_per_square_metre;
  constexpr const char* row = "{:>11}{:>8}{:>8}{:>8}{:>11}{:>14}{:>10}{:>10}\n";
  print(fmt::format(row, "", "Tasker", "", "bonds", "dipole", "", "", "energy"));
  print(fmt::format(row, "at", "type", "gap", "broken", fmt::format("(e/{})", length), "compensation", "coverage",
                    conventions.reduced_units ? "(reduced)" : "(J/m^2)"));
  for (const Face::Termination& cut : terminations) {
    const std::vector<std::string> layers = mapped(
        cut.layers, [](const Face::Layer& layer) { return fmt::format("{} ({:+.4g})", layer.ions, layer.charge); });
    const bool polar = cut.tasker == 3;
    print(fmt::format(row, cut.at, cut.tasker, fmt::format("{:.4f}", cut.gap), cut.bonds_broken,
                      polar ? fmt::format("{:+.4g}", cut.dipole) : "none",
                      polar ? fmt::format("{:+.4g}", cut.compensation) : "-",
                      polar ? fmt::format("{:.4g}", cut.coverage) : "-",
                      cut.surface_energy ? fmt::format("{:.4f}", to_shown_energy * *cut.surface_energy) : "-"));
    print(wrapped(fmt::format("{:>30} {}", "top layers:", fmt::join(layers, " | ")), 31));
  }
}

void print_table(const Face& face, const Conventions& conventions) {
  const std::string length = length_name(conventions);
  print(fmt::format("{} ({}): the layers repeat every {:.6g} {}\n\n", conventions.formula, fmt::join(face.miller, " "),
                    face.spacing, length));
  print_rows(face.terminations, conventions);
  if (!face.whole_terminations.empty()) {
    print("\nWith 'whole: true', which keeps or drops each covalent group by its centre:\n\n");
    print_rows(face.whole_terminations, conventions);
  }
  print(
      "\nTasker type 1 has neutral layers; 2 has charged layers and no dipole; 3 is\n"
      "polar. For type 3, 'compensate: true' puts the compensation on the outermost\n"
      "layer; the coverage is its share of that layer. Charges and covalent bonds are\n"
      "counted per primitive surface cell. The energy is Coulomb's, of rigid ions.\n");
}

void print_edges(const std::vector<StepEdge>& edges, const Arguments& arguments, const Conventions& conventions) {
  print(wrapped(fmt::format("{} ({}): a step along [{}], {:.6g} {} high, under the cut {}", conventions.formula,
                            fmt::join(arguments.miller, " "), fmt::join(arguments.step, " "), edges.front().height,
                            length_name(conventions), edges.front().cut)));
  print(fmt::format("\n{:>8}{:>14}  carve\n", "charge", "bonds broken"));
  for (const StepEdge& edge : edges) {
    std::string carve = edge.carve;  // a line for each side, which YAML reads as they stand
    for (std::size_t end = 0; (end = carve.find("}, ", end)) != std::string::npos;)
      carve.replace(end += 2, 1, '\n' + std::string(26, ' '));
    print(fmt::format("{:>8}{:>14}  {}\n", edge.charge == 0 ? "none" : fmt::format("{:+.4g}", edge.charge),
                      edge.bonds_broken, carve));
  }
  print(
      "\n'step' takes the first. Seen from above along the step, the lower terrace is on\n"
      "the right. Charges and bonds are per period of the step. Bonds join cations to\n"
      "their nearest anions.\n");
}

}  // namespace

int surfaces(const Arguments& arguments) {
  Caller caller(arguments);
  const Crystal crystal = caller.load(true);
  const Face face = crystal.face(arguments.miller, caller.compute().notify);
  const std::vector<StepEdge> edges =
      arguments.step.empty() ? std::vector<StepEdge>{}
                             : crystal.step_edges(arguments.miller, arguments.step, caller.compute().notify);
  caller.print_notices();
  if (arguments.json) {
    Json json = as_json(face);
    for (const char* kind : {"terminations", "whole_terminations"})
      for (Json& cut : json[kind]) cut["polar"] = cut["tasker"] == 3;
    if (!edges.empty()) json["edges"] = as_json(edges);
    print_json(json);
  } else if (!edges.empty()) {
    print_edges(edges, arguments, crystal.conventions());
  } else {
    print_table(face, crystal.conventions());
  }
  return 0;
}

}  // namespace potmap::cli
