// The command `potmap average`.
#include <cmath>

#include "host/base/inputs.h"
#include "host/cli/console.h"
#include "host/export/export.h"

namespace potmap::cli {
namespace {

Notice note_of_step(const Average& mean, const Conventions& conventions) {
  const auto shown = [&](const std::optional<double>& step) {
    return fmt::format("{:+.4f}{}", std::round(1e4 * step.value_or(0)) / 1e4 + 0.0,
                       conventions.reduced_units ? "" : " V");
  };
  return note("from the vacuum to the inside, the running mean steps by {}{}.", shown(mean.vacuum_step),
              mean.grid_vacuum_step ? ", and the grid's by " + shown(mean.grid_vacuum_step) : "");
}

}  // namespace

int average(const Arguments& arguments) {
  Arguments of_surface = arguments;  // without --upright, --miller names planes of the bulk
  if (arguments.crystal.upright) std::swap(of_surface.crystal.miller, of_surface.average.miller);
  Caller caller(of_surface);
  const Crystal crystal = caller.load();
  const Average mean = crystal.average(of_surface.average, caller.compute());
  const Conventions conventions = crystal.conventions();
  const InputLog inputs({arguments.average.grid});
  if (!arguments.output.empty()) crystal.write(mean, arguments.output);
  caller.notices().push_back(note("the zero of potential is {}{}.", conventions.zero_of_potential,
                                  conventions.level_below ? "; " + conventions.level_below->sentence : ""));
  const bool is_said = conventions.level_below && conventions.level_below->name == "bulk_offset" &&
                       std::abs(conventions.level_below->value - mean.vacuum_step.value_or(0)) < 1e-6;
  if (mean.grid_vacuum_step || (mean.vacuum_step && !is_said))
    caller.notices().push_back(note_of_step(mean, conventions));
  caller.print_notices();
  if (arguments.json) {
    Json json = as_json(mean);
    for (const char* key : {"grid_potential", "grid_macroscopic", "grid_offset", "vacuum_step", "grid_vacuum_step"})
      if (json[key].empty()) json.erase(key);
    if (!arguments.output.empty()) json["file"] = arguments.output;
    add_zero(json, conventions);
    print_json(json);
  } else if (arguments.output.empty()) {
    export_average(mean, print);
  } else if (!arguments.quiet) {
    print(arguments.output + '\n');
  }
  return 0;
}

}  // namespace potmap::cli
