// Other programs, and a folder for them to work in.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace potmap {

/// The first program of that name along PATH.
std::optional<std::filesystem::path> program_on_path(const std::string& name);

struct Invocation {
  std::vector<std::string> arguments;  ///< the program's path first
  std::vector<std::string> settings;   ///< for its environment: "NAME=value", or "NAME" to take one out
  std::filesystem::path log;           ///< gets all that it prints
};

/// Waits for it, and says whether it ended well. An interrupt ends it, and all that it has started.
bool run_program(const Invocation& invocation);

/// Only this user may enter it. It goes with all that it holds.
class TemporaryFolder {
 public:
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace potmap
