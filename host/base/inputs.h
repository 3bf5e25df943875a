// The files that a piece of work has read, so that its output never replaces one of them.
#pragma once

#include <filesystem>
#include <vector>

namespace potmap {

/// While it lives, it lists every text file that this thread reads.
class InputLog {
 public:
  /// Starts with files that were read earlier.
  explicit InputLog(std::vector<std::filesystem::path> files = {});
  ~InputLog();
  InputLog(const InputLog&) = delete;
  InputLog& operator=(const InputLog&) = delete;

  [[nodiscard]] const std::vector<std::filesystem::path>& files() const { return files_; }

  /// Enters the file in every log of this thread.
  static void add(const std::filesystem::path& file);
  /// Whether any of them has this file, under whatever name.
  static bool has(const std::filesystem::path& file);

 private:
  std::vector<std::filesystem::path> files_;
  InputLog* outer_;
};

}  // namespace potmap
