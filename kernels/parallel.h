// Parallel loops that can be interrupted.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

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
/// That of this thread's innermost CancelScope, if there is one.
const std::atomic<bool>* current_cancel_flag();

/// While it lives, work on this thread that is given no number of threads, such as reading a file, uses this many.
class ThreadScope {
 public:
  /// 0 stands for all available cores.
  explicit ThreadScope(int threads);
  ~ThreadScope();
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;

 private:
  int outer_;
};

/// Those of this thread's innermost ThreadScope.
int scope_threads();

/// Calls task(index, worker) for every index below `count`, on at most `workers` threads. Worker 0 is the caller's.
/// After an exception no more tasks start, and that of the lowest index is thrown again here.
void parallel_for(std::int64_t count, int workers, const std::function<void(std::int64_t, int)>& task);

/// The items of one of parallel_ranges' tasks. Each takes about a microsecond, and a thread fifty to start.
inline constexpr std::size_t range_length = 512;

/// Calls task(first, end) for ranges that cover `count` small items, on the threads of the ThreadScope.
void parallel_ranges(std::size_t count, const std::function<void(std::size_t, std::size_t)>& task);

/// The same, calling task(index) for each item.
template <class Task>
void parallel_items(std::size_t count, Task&& task) {
  parallel_ranges(count, [&](std::size_t first, std::size_t end) {
    for (std::size_t index = first; index < end; ++index) task(index);
  });
}

/// What append(text, index) writes for each index below `count`, in order.
std::string parallel_text(std::size_t count, const std::function<void(std::string&, std::size_t)>& append);

/// For the benchmark of many cores. While it lives, each parallel_for of this thread runs its tasks in turn, timed.
class TaskLog {
 public:
  TaskLog();
  ~TaskLog();
  TaskLog(const TaskLog&) = delete;
  TaskLog& operator=(const TaskLog&) = delete;

  struct Loop {
    int workers;
    std::vector<double> seconds;  ///< of each task, less those of the loops within it
  };
  [[nodiscard]] const std::vector<Loop>& loops() const { return loops_; }
  void run(std::int64_t count, int workers, const std::function<void(std::int64_t, int)>& task);

 private:
  std::vector<Loop> loops_;
  double logged_seconds_ = 0;
};

}  // namespace potmap
