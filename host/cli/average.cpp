// The command `potmap average`.
#include "host/base/inputs.h"
#include "host/cli/console.h"
#include "host/export/export.h"

namespace potmap::cli {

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
  caller.print_notices();
  if (arguments.json) {
    Json json = as_json(mean);
    for (const char* key : {"grid_potential", "grid_macroscopic", "grid_offset"})
      if (!mean.grid_offset) json.erase(key);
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
