// The threads of those loops.
#include "kernels/parallel.h"

#include <algorithm>
#include <exception>
#include <mutex>
#include <thread>
#include <tuple>
#include <utility>

#include "kernels/cores.h"
#include "kernels/stopwatch.h"

namespace potmap {
namespace {
thread_local const std::atomic<bool>* cancel_flag = nullptr;
thread_local int threads_of_scope = 0;
thread_local TaskLog* task_log = nullptr;

/// The threads of one parallel_for. Each starts two more, so that all are at work after a few starts' time.
class Team {
 public:
  Team(std::int64_t count, int workers, const std::function<void(std::int64_t, int)>& task)
      : count_(count), workers_(workers), task_(task), failed_index_(count) {}

  void run() {
    work(0);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void work(int worker) {
    const CancelScope cancelling(flag_);
    const ThreadScope threads(threads_);
    std::jthread helpers[2];
    try {
      for (int n = 0; n < 2; ++n)
        if (const int helper = 2 * worker + 1 + n; helper < workers_)
          helpers[n] = std::jthread([this, helper] { work(helper); });
    } catch (const std::exception&) {
      // The system gives no more threads; those we have take all the tasks.
    }
    std::int64_t index = 0;
    try {
      for (index = next_++; index < count_; index = next_++) {
        throw_if_cancelled();
        task_(index, worker);
      }
    } catch (...) {
      next_ = count_;
      const std::lock_guard lock(mutex_);
      if (index < failed_index_) std::tie(failed_index_, failure_) = std::pair(index, std::current_exception());
    }
  }

  std::int64_t count_;
  int workers_;
  const std::function<void(std::int64_t, int)>& task_;
  const std::atomic<bool>* flag_ = cancel_flag;
  int threads_ = threads_of_scope;
  std::atomic<std::int64_t> next_{0};
  std::mutex mutex_;
  std::int64_t failed_index_;
  std::exception_ptr failure_;
};

}  // namespace

CancelScope::CancelScope(const std::atomic<bool>* flag) : outer_(std::exchange(cancel_flag, flag)) {}
CancelScope::~CancelScope() { cancel_flag = outer_; }

void throw_if_cancelled() {
  if (cancel_flag && cancel_flag->load(std::memory_order_relaxed)) throw Cancelled();
}

const std::atomic<bool>* current_cancel_flag() { return cancel_flag; }

int scope_threads() { return threads_of_scope > 0 ? threads_of_scope : available_cores(); }

ThreadScope::ThreadScope(int threads) : outer_(std::exchange(threads_of_scope, threads)) {}
ThreadScope::~ThreadScope() { threads_of_scope = outer_; }

void parallel_for(std::int64_t count, int workers, const std::function<void(std::int64_t, int)>& task) {
  workers = static_cast<int>(std::max<std::int64_t>(1, std::min<std::int64_t>(workers, count)));
  if (task_log) return task_log->run(count, workers, task);
  Team(count, workers, task).run();
}

void parallel_ranges(std::size_t count, const std::function<void(std::size_t, std::size_t)>& task) {
  const auto ranges = static_cast<std::int64_t>((count + range_length - 1) / range_length);
  const int threads = ranges <= 2 ? 1 : scope_threads();
  parallel_for(ranges, threads, [&](std::size_t range, int) {
    task(range * range_length, std::min(count, (range + 1) * range_length));
  });
}

std::string parallel_text(std::size_t count, const std::function<void(std::string&, std::size_t)>& append) {
  std::vector<std::string> pieces(count / range_length + 1);
  parallel_ranges(count, [&](std::size_t first, std::size_t end) {
    std::string piece;
    for (std::size_t index = first; index < end; ++index) append(piece, index);
    pieces[first / range_length] = std::move(piece);
  });
  std::size_t length = 0;
  for (const std::string& piece : pieces) length += piece.size();
  std::string text;
  text.reserve(length);
  for (const std::string& piece : pieces) text += piece;
  return text;
}

TaskLog::TaskLog() { task_log = this; }
TaskLog::~TaskLog() { task_log = nullptr; }

void TaskLog::run(std::int64_t count, int workers, const std::function<void(std::int64_t, int)>& task) {
  Loop loop{workers, {}};
  for (std::int64_t index = 0; index < count; ++index) {
    const double logged_before = logged_seconds_;
    const Stopwatch watch;
    task(index, static_cast<int>(index % workers));  // so that each worker's first use of its memory is counted
    logged_seconds_ += loop.seconds.emplace_back(watch.seconds() - (logged_seconds_ - logged_before));
  }
  loops_.push_back(std::move(loop));
}

}  // namespace potmap
