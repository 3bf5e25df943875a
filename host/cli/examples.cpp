// The command `potmap examples`.
#include "host/cli/console.h"
#include "kernels/system.h"

namespace potmap::cli {
namespace {

/// However potmap was installed or built, they lie under one of the folders that hold the program.
std::filesystem::path installed_examples(const std::string& called_as) {
  const std::string known = os::program_file();
  for (auto folder = std::filesystem::absolute(known.empty() ? called_as : known); folder.has_relative_path();) {
    folder = folder.parent_path();
    for (const char* place : {"share/potmap/configs", "configs"})
      if (std::error_code unknown; std::filesystem::exists(folder / place / "nacl_001.yaml", unknown))
        return folder / place;
  }
  refuse("", "no examples are installed with this program. They are the folder 'configs' of potmap's source.");
}

}  // namespace

int examples(const Arguments& arguments) {
  namespace fs = std::filesystem;
  const fs::path source = installed_examples(arguments.program), target = fs::path(arguments.output) / "configs";
  int copied = 0, kept = 0;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(source)) {
    const fs::path copy = target / entry.path().lexically_relative(source);
    if (!entry.is_regular_file()) continue;
    fs::create_directories(copy.parent_path());
    ++(!fs::is_symlink(copy) && !fs::exists(copy) && fs::copy_file(entry.path(), copy) ? copied : kept);
  }
  if (arguments.json)
    print_json({{"folder", target.string()}, {"copied", copied}, {"kept", kept}});
  else if (!arguments.quiet)
    print(fmt::format("{}: {} files copied{}\n", target.string(), copied,
                      kept > 0 ? fmt::format(", and {} left as they were", kept) : ""));
  return 0;
}

}  // namespace potmap::cli
