#include "tests/emulation/device.h"

#include <pthread.h>

#include <atomic>
#include <cmath>
#include <thread>
#include <vector>

#include "kernels/plan.h"

namespace potmap::emulation {
namespace {

struct Index {
  unsigned x = 0;
};
thread_local Index threadIdx, blockIdx;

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

double rsqrt(double value) { return 1 / std::sqrt(value); }

// NOLINTBEGIN(bugprone-reserved-identifier): these are CUDA's own names
void __syncthreads() { meeting.meet(false); }
#define __device__
#define __global__
#define __shared__ static
#define __launch_bounds__(...)
// NOLINTEND(bugprone-reserved-identifier)
#include "kernels/cuda/step_kernel.cuh"

}  // namespace

bool run_kernel(int components, const gpu::Launch& launch, unsigned blocks, unsigned threads) {
  const auto kernel = components == 1 ? step_kernel<1> : components == 4 ? step_kernel<4> : step_kernel<10>;
  meeting.threads = threads;
  meeting.diverged = false;
  pthread_barrier_init(&meeting.barrier, nullptr, threads);
  std::vector<std::jthread> block;
  for (unsigned thread = 0; thread < threads; ++thread)
    block.emplace_back([&, thread] {
      threadIdx.x = thread;
      for (unsigned left = blocks; left > 0; --left) {  // last first, as nothing may rely on their order
        blockIdx.x = left - 1;
        kernel(launch);
        meeting.meet(true);
      }
    });
  block.clear();
  pthread_barrier_destroy(&meeting.barrier);
  return !meeting.diverged;
}

}  // namespace potmap::emulation
