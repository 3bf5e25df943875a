// A library to preload. With FAILING_CALL="fsync 5 2", the second call of fsync fails with errno 5. Without the last
// number, every call does.
#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <sstream>
#include <string>

namespace {

template <class... Arguments>
int call_or_fail(const char* name, Arguments... arguments) {
  static std::atomic<int> calls = 0;
  const char* setting = std::getenv("FAILING_CALL");
  std::string failing;
  int error = 0, which = 0;
  std::istringstream(setting ? setting : "") >> failing >> error >> which;
  if (failing != name || (which != 0 && ++calls != which))
    return reinterpret_cast<int (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
  errno = error;
  return -1;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's own names are reserved
extern "C" {
int fsync(int file) { return call_or_fail("fsync", file); }
int fallocate(int file, int mode, off_t offset, off_t bytes) {
  return call_or_fail("fallocate", file, mode, offset, bytes);
}
int sync_file_range(int file, off64_t offset, off64_t bytes, unsigned flags) {
  return call_or_fail("sync_file_range", file, offset, bytes, flags);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
