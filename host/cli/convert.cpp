// The commands that turn a map into another kind of file: plot and export.
#include "host/cli/console.h"

namespace potmap::cli {
namespace {

int report_file(const std::filesystem::path& file, Caller& caller, const Arguments& arguments) {
  caller.print_notices();
  if (arguments.json)
    print_json({{"file", file.string()}});
  else if (!arguments.quiet)
    print(file.string() + '\n');
  return 0;
}

}  // namespace

int plot(const Arguments& arguments) {
  Caller caller(arguments);
  return report_file(plot_map(arguments.input, arguments.output, arguments.plot, caller.compute()), caller, arguments);
}

int export_map(const Arguments& arguments) {
  Caller caller(arguments);
  return report_file(potmap::export_map(arguments.input, arguments.output, arguments.exporting, caller.compute()),
                     caller, arguments);
}

}  // namespace potmap::cli
