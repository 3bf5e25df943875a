#pragma once

#include <atomic>
#include <cstdint>
#include <functional>

namespace potmap {

/// Thrown once the flag of a CancelScope is set. It is no std::exception, so no handler of errors can swallow it.
struct Cancelled {};

/// While it lives, work on this thread, and on the threads of its parallel_for, stops once the flag is set.
class CancelScope {
 public:
  explicit CancelScope(const std::atomic<bool>* flag);
  ~CancelScope();
  CancelScope(const CancelScope&) = delete;
  CancelScope& operator=(const CancelScope&) = delete;

 private:
  const std::atomic<bool>* outer_;
};

void throw_if_cancelled();

/// The cores that this process may use.
int available_cores();

/// Calls task(index, worker) for every index below `count`, on at most `workers` threads, the caller's among them.
/// After the first exception no more tasks start, and it is thrown again here.
void parallel_for(std::int64_t count, int workers, const std::function<void(std::int64_t, int)>& task);

}  // namespace potmap
