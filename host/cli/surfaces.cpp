#include <fmt/ranges.h>

#include "host/cli/console.h"

namespace potmap::cli {
namespace {

Json as_json(const Face& face) {
  Json json{{"miller", face.miller}, {"spacing", face.spacing}, {"terminations", Json::array()}};
  for (const Face::Termination& cut : face.terminations) {
    Json layers = Json::array();
    for (const Face::Layer& layer : cut.layers)
      layers.push_back({{"ions", layer.ions}, {"charge", layer.charge}, {"depth", layer.depth}});
    json["terminations"].push_back({{"at", cut.at},
                                    {"tasker", cut.tasker},
                                    {"polar", cut.tasker == 3},
                                    {"dipole", cut.dipole},
                                    {"gap", cut.gap},
                                    {"layers", layers}});
  }
  return json;
}

void print_table(const Face& face, const Conventions& conventions) {
  const std::string length = length_name(conventions);
  print(fmt::format(
      "{} ({}): the layers repeat every {:.6g} {}\n\n{:>12}{:>8}{:>10}{:>18}  top layers (charge per surface cell)\n",
      conventions.formula, fmt::join(face.miller, " "), face.spacing, length, "at", "Tasker", "gap",
      fmt::format("dipole (e/{})", length)));
  for (const Face::Termination& cut : face.terminations) {
    std::vector<std::string> layers;
    layers.reserve(cut.layers.size());
    for (const Face::Layer& layer : cut.layers) layers.push_back(fmt::format("{} ({:+.4g})", layer.ions, layer.charge));
    print(fmt::format("{:>12}{:>8}{:>10.4f}{:>18}  {}\n", cut.at, cut.tasker, cut.gap,
                      cut.tasker == 3 ? fmt::format("polar {:+.4g}", cut.dipole) : "none", fmt::join(layers, " | ")));
  }
  print(
      "\nTasker type 1 has neutral layers; 2 has charged layers and no dipole; 3 is polar, and exists only as a "
      "slab.\n");
}

}  // namespace

int surfaces(const Arguments& arguments) {
  Caller caller(arguments);
  const Crystal crystal = caller.load(true);
  const Face face = crystal.face(arguments.miller);
  caller.print_notices();
  if (arguments.json)
    print_json(as_json(face));
  else
    print_table(face, crystal.conventions());
  return 0;
}

}  // namespace potmap::cli
