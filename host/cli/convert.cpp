// The commands that turn a map into another kind of file: plot and export.
#include "host/base/text.h"
#include "host/cli/console.h"

namespace potmap::cli {
namespace {

int convert(const Arguments& arguments, const std::string& format) {
  Caller caller(arguments);
  const std::string file = potmap::export_map(arguments.input, arguments.output, format, caller.compute()).string();
  caller.print_notices();
  if (arguments.json)
    print_json({{"file", file}});
  else if (!arguments.quiet)
    print(file + '\n');
  return 0;
}

}  // namespace

int plot(const Arguments& arguments) {
  const std::string ending = lowercase(std::filesystem::path(arguments.output).extension().string());
  if (!ending.empty() && ending != ".png") refuse("-o", "the picture is a PNG. Give a name that ends in .png.");
  return convert(arguments, "png");
}

int export_map(const Arguments& arguments) { return convert(arguments, arguments.format); }

}  // namespace potmap::cli
