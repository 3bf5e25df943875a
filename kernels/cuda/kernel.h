#pragma once

#include <cuda_runtime_api.h>

#include "kernels/cuda/launch.h"

namespace potmap::gpu {

/// Queues the step kernel for `tasks` thread blocks.
void launch_steps(Order order, const Launch& launch, int tasks, cudaStream_t stream);

}  // namespace potmap::gpu
