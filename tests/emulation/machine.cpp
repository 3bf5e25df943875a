#include "tests/emulation/machine.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>

// ThreadSanitizer's, if it is linked.
extern "C" {
[[gnu::weak]] void AnnotateIgnoreSyncBegin(const char*, int);
[[gnu::weak]] void AnnotateIgnoreSyncEnd(const char*, int);
[[gnu::weak]] void AnnotateIgnoreWritesBegin(const char*, int);
[[gnu::weak]] void AnnotateIgnoreWritesEnd(const char*, int);
}

namespace potmap::emulation {
namespace {

struct Allocation {
  std::size_t bytes;
  int gpu;
};

/// The allocations, under a lock that ThreadSanitizer does not see. One that it saw would put all lanes' calls in an
/// order, and so hide their races.
class Books {
 public:
  Books() {
    if (AnnotateIgnoreSyncBegin) AnnotateIgnoreSyncBegin(__FILE__, __LINE__);
    if (AnnotateIgnoreWritesBegin) AnnotateIgnoreWritesBegin(__FILE__, __LINE__);
    mutex_.lock();
  }
  ~Books() {
    mutex_.unlock();
    if (AnnotateIgnoreWritesEnd) AnnotateIgnoreWritesEnd(__FILE__, __LINE__);
    if (AnnotateIgnoreSyncEnd) AnnotateIgnoreSyncEnd(__FILE__, __LINE__);
  }
  Books(const Books&) = delete;
  Books& operator=(const Books&) = delete;

  using Allocations = std::map<const char*, Allocation>;
  Allocations* operator->() const { return &allocations_; }
  Allocations& operator*() const { return allocations_; }

 private:
  static inline std::mutex mutex_;
  static inline Allocations allocations_;
};

}  // namespace

double setting(const char* name, double otherwise) {
  const char* text = std::getenv(name);
  return text ? std::strtod(text, nullptr) : otherwise;
}

double fault(int gpu, const char* name, double otherwise) {
  const char* faulty = std::getenv("EMULATED_FAULTY");
  return !faulty || std::strchr(faulty, '0' + gpu) ? setting(name, otherwise) : otherwise;
}

void log(const char* event, int gpu, long first, long second) {
  if (std::FILE* file = std::getenv("EMULATED_LOG") ? std::fopen(std::getenv("EMULATED_LOG"), "a") : nullptr) {
    std::fprintf(file, "%s %d %ld %ld\n", event, gpu, first, second);
    std::fclose(file);
  }
}

void* allocate(std::size_t bytes, int gpu) {
  const Books books;
  std::size_t used = bytes;
  for (const auto& entry : *books) used += entry.second.gpu == gpu ? entry.second.bytes : 0;
  if (static_cast<double>(used) >
      (gpu == pinned ? setting("EMULATED_PINNED", 1e12) : fault(gpu, "EMULATED_MEMORY", 1e12)))
    return nullptr;
  void* memory = nullptr;
  if (posix_memalign(&memory, 256, bytes) != 0) return nullptr;
  books->emplace(static_cast<const char*>(std::memset(memory, 0xFF, bytes)), Allocation{bytes, gpu});
  return memory;
}

bool release(void* pointer, bool on_host) {
  {
    const Books books;
    const auto found = books->find(static_cast<const char*>(pointer));
    if (found == books->end() || (found->second.gpu == pinned) != on_host) return false;
    books->erase(found);
  }
  std::free(pointer);
  return true;
}

bool owned(const void* pointer, std::size_t bytes, int gpu) {
  const Books books;
  const auto* start = static_cast<const char*>(pointer);
  auto found = books->upper_bound(start);
  if (found == books->begin()) return false;
  --found;
  return found->second.gpu == gpu && start + bytes <= found->first + found->second.bytes;
}

}  // namespace potmap::emulation
