// Starts a program without a shell, in a process group of its own.
#include "host/view/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <thread>

#include "host/base/error.h"
#include "host/base/text.h"
#include "host/store/file.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

std::vector<std::string> environment_with(const std::vector<std::string>& settings) {
  const auto name_of = [](std::string_view entry) { return entry.substr(0, entry.find('=')); };
  std::vector<std::string> all;
  for (char** entry = environ; *entry; ++entry)
    if (std::ranges::count(settings, name_of(*entry), name_of) == 0) all.emplace_back(*entry);
  std::ranges::copy_if(settings, std::back_inserter(all),
                       [&](const std::string& each) { return name_of(each) != each; });
  return all;
}

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

pid_t start_program(const Invocation& invocation) {
  std::vector<std::string> arguments = invocation.arguments, environment = environment_with(invocation.settings);
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, invocation.log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
  posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t child = 0;
  const int error = posix_spawn(&child, arguments.front().c_str(), &files, &attributes, pointers_to(arguments).data(),
                                pointers_to(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0)
    throw std::runtime_error(fmt::format("cannot start {}: {}.", arguments.front(), std::strerror(error)));
  return child;
}

}  // namespace

std::optional<fs::path> program_on_path(const std::string& name) {
  const char* folders = std::getenv("PATH");
  for (const std::string_view folder : split(folders ? folders : "", ":"))
    if (std::error_code unknown;
        fs::is_regular_file(fs::path(folder) / name, unknown) && access((fs::path(folder) / name).c_str(), X_OK) == 0)
      return fs::absolute(fs::path(folder) / name);
  return std::nullopt;
}

bool run_program(const Invocation& invocation) {
  const pid_t child = start_program(invocation);
  int status = 0;
  try {
    while (waitpid(child, &status, WNOHANG) == 0) {
      throw_if_cancelled();
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  } catch (const Cancelled&) {
    kill(-child, SIGTERM);
    waitpid(child, &status, 0);
    throw;
  }
  return status == 0;
}

TemporaryFolder::TemporaryFolder() {
  std::string pattern = fs::absolute(fs::temp_directory_path() / "potmap-XXXXXX").string();
  if (!mkdtemp(pattern.data())) fail_to_write(pattern, errno);
  path_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code left_behind;
  fs::remove_all(path_, left_behind);
}

}  // namespace potmap
