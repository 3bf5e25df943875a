// A library to preload. With FAILING_CALL="fsync 5 2", the second call of fsync fails with errno 5. Without the last
// number, every call does. Of the calls of close, only those for a partial file count.
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <string>

namespace {

std::atomic<int> calls = 0;

template <class Result = int, class... Arguments>
Result call(const char* name, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
}

template <class Result = int, class... Arguments>
Result call_or_fail(const char* name, Arguments... arguments) {
  const char* setting = std::getenv("FAILING_CALL");
  std::string failing;
  int error = 0, which = 0;
  std::istringstream(setting ? setting : "") >> failing >> error >> which;
  if (failing != name || (which != 0 && ++calls != which)) return call<Result>(name, arguments...);
  errno = error;
  return -1;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's own names are reserved
extern "C" {
int fsync(int file) { return call_or_fail("fsync", file); }
int flock(int file, int operation) { return call_or_fail("flock", file, operation); }
int ftruncate(int file, off_t bytes) { return call_or_fail("ftruncate", file, bytes); }
int rename(const char* from, const char* to) { return call_or_fail("rename", from, to); }
ssize_t pwrite(int file, const void* data, size_t bytes, off_t offset) {
  return call_or_fail<ssize_t>("pwrite", file, data, bytes, offset);
}
ssize_t pwrite64(int file, const void* data, size_t bytes, off_t offset) { return pwrite(file, data, bytes, offset); }
int close(int file) {
  std::error_code unknown;
  const bool partial =
      std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(file), unknown).extension() == ".partial";
  return partial ? call_or_fail("close", file) : call("close", file);
}
int fallocate(int file, int mode, off_t offset, off_t bytes) {
  return call_or_fail("fallocate", file, mode, offset, bytes);
}
int sync_file_range(int file, off64_t offset, off64_t bytes, unsigned flags) {
  return call_or_fail("sync_file_range", file, offset, bytes, flags);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
