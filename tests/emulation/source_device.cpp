// Runs the kernels' own source, with a host thread for each CUDA thread, so that the sanitizers see their races.
#include <pthread.h>

#include <atomic>
#include <cmath>
#include <mutex>
#include <thread>
#include <vector>

#include "tests/emulation/device.h"

namespace potmap::emulation {
namespace {

thread_local Index threadIdx, blockIdx, gridDim;

/// One barrier serves the kernel and the end of a block. All threads must reach it for the same reason.
struct Meeting {
  pthread_barrier_t barrier{};
  std::atomic<unsigned> arrivals{0}, finished{0};
  std::atomic<bool> diverged{false};
  unsigned threads = 0;

  void meet(bool at_end) {
    if (diverged) return;
    finished += at_end;
    if (++arrivals == threads) {
      diverged = finished != 0 && finished != threads;
      arrivals = finished = 0;
    }
    pthread_barrier_wait(&barrier);
  }
} meeting;

using std::floor;
using std::fma;

// NOLINTBEGIN(bugprone-reserved-identifier): these are CUDA's own names
void __syncthreads() { meeting.meet(false); }
#define __device__
#define __global__
#define __shared__ static
#define __launch_bounds__(...)
// NOLINTEND(bugprone-reserved-identifier)
#define POTMAP_UNROLL(times)
#include "kernels/cuda/kernels.cuh"

}  // namespace

bool run_kernel(std::string_view /*name*/, const gpu::Launch& launch, Index grid, unsigned threads) {
  static std::mutex one_at_a_time;  // there is one shared memory
  const std::lock_guard lock(one_at_a_time);
  const KernelFunction kernel = kernel_for(launch);
  meeting.threads = threads;
  meeting.diverged = false;
  pthread_barrier_init(&meeting.barrier, nullptr, threads);
  std::vector<std::jthread> block;
  for (unsigned thread = 0; thread < threads; ++thread)
    block.emplace_back([&, thread] {
      threadIdx.x = thread;
      gridDim = grid;
      for (unsigned left = grid.x * grid.y; left > 0; --left) {
        blockIdx = {(left - 1) % grid.x, (left - 1) / grid.x};
        kernel(launch);
        meeting.meet(true);
      }
    });
  block.clear();
  pthread_barrier_destroy(&meeting.barrier);
  return !meeting.diverged;
}

}  // namespace potmap::emulation
