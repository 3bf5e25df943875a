// The commands that turn a map into another kind of file: plot and export.
#include "host/base/text.h"
#include "host/cli/console.h"
#include "host/output/export.h"
#include "host/output/picture.h"

namespace potmap::cli {
namespace {
namespace fs = std::filesystem;

int write_from(const StoredMap& map, const Arguments& arguments, const std::string& ending,
               const std::function<void(const TextSink&)>& produce) {
  const fs::path file =
      arguments.output.empty() ? fs::path(map.path()).replace_extension(ending) : fs::path(arguments.output);
  check_output_file(file, map.path());
  if (!map.has_all_pieces())
    refuse(map.path().string(), "a piece of this map is missing. Keep its .pieces folder beside it.");
  write_whole(file, produce);
  if (arguments.json)
    print_json({{"file", file.string()}});
  else if (!arguments.quiet)
    print(file.string() + '\n');
  return 0;
}

}  // namespace

int plot(const Arguments& arguments) {
  const StoredMap map(arguments.input);
  const std::string ending = lowercase(fs::path(arguments.output).extension().string());
  if (!ending.empty() && ending != ".png") refuse("-o", "the picture is a PNG. Give a name that ends in .png.");
  return write_from(map, arguments, "png", [&](const TextSink& out) { out(draw_map(map)); });
}

int export_map(const Arguments& arguments) {
  const StoredMap map(arguments.input);
  std::string format = arguments.format;
  if (format.empty() && arguments.output.empty()) format = map.grid().dimensions() == 3 ? "cube" : "csv";
  if (format.empty()) format = lowercase(fs::path(arguments.output).extension().string()).erase(0, 1);
  if (format != "cube" && format != "cub" && format != "xsf" && format != "csv")
    refuse("-o", "the ending does not tell the format. Use .cube, .xsf or .csv, or add --format.");
  Notices notices;
  const int status = write_from(map, arguments, format, [&](const TextSink& out) {
    if (format == "csv") return export_csv(map, out);
    (format == "xsf" ? export_xsf : export_cube)(map, out, notices);
  });
  print_notices(notices, arguments);
  return status;
}

}  // namespace potmap::cli
