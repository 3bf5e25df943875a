#include "kernels/cuda/check.h"
#include "kernels/cuda/kernel.h"
#include "kernels/plan.h"

namespace potmap::gpu {

#include "kernels/cuda/step_kernel.cuh"

void launch_steps(Order order, const Launch& launch, int tasks, cudaStream_t stream) {
  if (order == Order::potential)
    step_kernel<1><<<tasks, block_threads, 0, stream>>>(launch);
  else if (order == Order::field)
    step_kernel<4><<<tasks, block_threads, 0, stream>>>(launch);
  else
    step_kernel<10><<<tasks, block_threads, 0, stream>>>(launch);
  check(cudaGetLastError(), "start a kernel");
}

}  // namespace potmap::gpu
