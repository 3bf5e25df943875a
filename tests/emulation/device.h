#pragma once

#include "kernels/cuda/launch.h"

namespace potmap::emulation {

/// Runs the shipped kernel on the host: a thread for each CUDA thread, and one block after another.
/// Returns false if the threads of a block did not all meet the same barriers.
bool run_kernel(int components, const gpu::Launch& launch, unsigned blocks, unsigned threads);

}  // namespace potmap::emulation
