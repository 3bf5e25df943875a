#include <map>

#include "host/cli/console.h"
#include "host/crystal/terminations.h"
#include "host/job/sections.h"

namespace potmap::cli {
namespace {

constexpr std::size_t layers_shown = 4;

std::string composition(const Layer& layer, const Solid& solid) {
  std::map<std::pair<bool, std::string>, int> counts;  // cations first
  for (const int site : layer.sites)
    ++counts[{solid.motif.sites[site].charge < 0, solid.element(solid.motif.sites[site])}];
  std::string text;
  for (const auto& [kind, count] : counts) text += count == 1 ? kind.second : kind.second + std::to_string(count);
  return text;
}

}  // namespace

int surfaces(const Arguments& arguments) {
  Notices notices;
  const Job job = read_input(arguments, notices, true);
  const Solid& solid = job.solid();
  if (solid.spec.cell.periodic_axes() < 3)
    refuse(arguments.input, "this is a slab, wire or cluster already. Give the bulk crystal to list its terminations.");
  const Int3 miller = miller_indices(arguments.miller, "--miller");
  const SharedPlane face = solid.plane(miller, 0, "--miller");
  const auto spacing = static_cast<double>(1 / norm(face->normal));
  print_notices(notices, arguments);

  Json json{{"miller", {miller.x, miller.y, miller.z}}, {"spacing", spacing}, {"terminations", Json::array()}};
  std::string text = fmt::format(
      "{} {}: the layers repeat every {:.6g} {}\n\n{:>12}{:>8}{:>10}{:>18}  top layers (charge per surface cell)\n",
      formula_of(solid.spec.cell).text, show_miller(miller), spacing, solid.length_name(), "at", "Tasker", "gap",
      fmt::format("dipole (e/{})", solid.length_name()));
  for (const Termination& cut : distinct_terminations(solid, *face, layers_shown)) {
    Json layers = Json::array();
    std::vector<std::string> shown;
    for (const Layer& layer : cut.layers) {
      const double charge = std::abs(layer.charge) < polar_limit ? 0 : static_cast<double>(layer.charge);
      layers.push_back({{"ions", composition(layer, solid)},
                        {"charge", charge},
                        {"depth", static_cast<double>(cut.layers[0].level - layer.level) * spacing}});
      shown.push_back(fmt::format("{} ({:+.4g})", composition(layer, solid), charge));
    }
    json["terminations"].push_back({{"at", cut.at},
                                    {"tasker", cut.tasker},
                                    {"polar", cut.tasker == 3},
                                    {"dipole", cut.dipole},
                                    {"gap", cut.gap},
                                    {"layers", layers}});
    text += fmt::format("{:>12}{:>8}{:>10.4f}{:>18}  {}\n", cut.at, cut.tasker, cut.gap,
                        cut.tasker == 3 ? fmt::format("polar {:+.4g}", cut.dipole) : "none", fmt::join(shown, " | "));
  }
  if (arguments.json)
    print_json(json);
  else
    print(text +
          "\nTasker type 1 has neutral layers; 2 has charged layers and no dipole; 3 is polar, and exists only as a "
          "slab.\n");
  return 0;
}

}  // namespace potmap::cli
