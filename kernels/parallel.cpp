#include "kernels/parallel.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace potmap {
namespace {
thread_local const std::atomic<bool>* cancel_flag = nullptr;
}

CancelScope::CancelScope(const std::atomic<bool>* flag) : outer_(std::exchange(cancel_flag, flag)) {}
CancelScope::~CancelScope() { cancel_flag = outer_; }

void throw_if_cancelled() {
  if (cancel_flag && cancel_flag->load(std::memory_order_relaxed)) throw Cancelled();
}

int available_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

void parallel_for(std::int64_t count, int workers, const std::function<void(std::int64_t, int)>& task) {
  std::atomic<std::int64_t> next{0};
  std::mutex mutex;
  std::exception_ptr failure;
  const auto work = [&, flag = cancel_flag](int worker) {
    const CancelScope scope(flag);
    try {
      for (std::int64_t index = next++; index < count; index = next++) {
        throw_if_cancelled();
        task(index, worker);
      }
    } catch (...) {
      next = count;
      const std::lock_guard lock(mutex);
      if (!failure) failure = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> helpers;
    for (int worker = 1; worker < std::min<std::int64_t>(workers, count); ++worker) {
      try {
        helpers.emplace_back(work, worker);
      } catch (const std::system_error&) {
        break;  // The system gives no more threads; those we have take all the tasks.
      }
    }
    work(0);
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace potmap
