#include "host/cli/console.h"
#include "host/export/export.h"

namespace potmap::cli {

int average(const Arguments& arguments) {
  Caller caller(arguments);
  const Crystal crystal = caller.load();
  AverageSettings settings = arguments.average;
  settings.miller = arguments.miller;
  const Average mean = crystal.average(settings, caller.compute());
  const Conventions conventions = crystal.conventions();
  if (!arguments.output.empty()) crystal.write(mean, arguments.output);
  caller.notices().push_back(note("the zero of potential is {}{}.", conventions.zero_of_potential,
                                  conventions.level_below ? "; " + conventions.level_below->sentence : ""));
  caller.print_notices();
  if (arguments.json) {
    Json json{{"height", mean.height},
              {"potential", mean.potential},
              {"macroscopic", mean.macroscopic},
              {"normal", to_list(mean.normal)},
              {"window", mean.window}};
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
