// The commands that turn a map into another kind of file: plot, view and export.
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

int view(const Arguments& arguments) {
  Caller caller(arguments);
  Json report = as_json(view_map(arguments.input, arguments.output, arguments.view, caller.compute()));
  caller.print_notices();
  if (!arguments.output.empty()) report["file"] = arguments.output;
  if (arguments.json)
    print_json(report);
  else if (!arguments.quiet && !arguments.output.empty())
    print(arguments.output + '\n');
  return 0;
}

int export_map(const Arguments& arguments) {
  Caller caller(arguments);
  return report_file(potmap::export_map(arguments.input, arguments.output, arguments.exporting, caller.compute()),
                     caller, arguments);
}

}  // namespace potmap::cli
