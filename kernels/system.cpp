// Those calls, and their fallbacks.
#include "kernels/system.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <thread>

// POTMAP_PORTABLE lets Linux test the fallbacks.
#if defined(__linux__) && !defined(POTMAP_PORTABLE)
#define POTMAP_LINUX
#include <fcntl.h>
#include <malloc.h>
#include <sched.h>
#include <sys/mman.h>

#include <filesystem>
#include <fstream>
#endif

namespace potmap::os {

int cores_in_affinity() {
#ifdef POTMAP_LINUX
  cpu_set_t allowed[8];  // for 8,192 cores
  if (sched_getaffinity(0, sizeof allowed, allowed) == 0) return CPU_COUNT_S(sizeof allowed, allowed);
#endif
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef POTMAP_LINUX
  madvise(memory, bytes, MADV_HUGEPAGE);
#endif
}

void keep_freed_memory() {
#if defined(POTMAP_LINUX) && defined(__GLIBC__)
  mallopt(M_MMAP_THRESHOLD, 8 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
#endif
}

int reserve_space([[maybe_unused]] int descriptor, [[maybe_unused]] std::int64_t bytes) {
#ifdef POTMAP_LINUX
  return fallocate(descriptor, 0, 0, bytes) == 0 ? 0 : errno;
#else
  return ENOSYS;  // posix_fallocate may write the whole file instead
#endif
}

int write_back([[maybe_unused]] int descriptor, [[maybe_unused]] std::int64_t offset,
               [[maybe_unused]] std::int64_t bytes, [[maybe_unused]] bool wait) {
#ifdef POTMAP_LINUX
  const unsigned action = wait ? SYNC_FILE_RANGE_WAIT_BEFORE : SYNC_FILE_RANGE_WRITE;
  return sync_file_range(descriptor, offset, bytes, action) == 0 ? 0 : errno;
#else
  return ENOSYS;
#endif
}

std::string process_scope() {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  std::string scope = host.data();
#ifdef POTMAP_LINUX
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  std::error_code unknown;
  scope += "/" + boot + "/" + std::filesystem::read_symlink("/proc/self/ns/pid", unknown).string();
#endif
  std::erase(scope, ' ');
  return scope;
}

std::string program_file() {
#ifdef POTMAP_LINUX
  std::error_code unknown;
  return std::filesystem::read_symlink("/proc/self/exe", unknown).string();
#else
  return {};
#endif
}

}  // namespace potmap::os
