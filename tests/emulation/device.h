#pragma once

#include <bit>
#include <cmath>
#include <string_view>

#include "kernels/cuda/launch.h"

namespace potmap::emulation {

struct Index {
  unsigned x = 0, y = 0;
};

/// Runs a kernel on the host: one thread block after another, the last first, as nothing may rely on their order.
/// Returns false if the threads of a block did not all meet the same barriers.
bool run_kernel(std::string_view name, const gpu::Launch& launch, Index grid, unsigned threads);

/// As the hardware's: only the upper 32 bits of the argument count, and only those of the result are set.
[[gnu::always_inline]] inline double rough_inverse_root(double value) {
  const auto upper = [](double x) { return std::bit_cast<double>(std::bit_cast<std::uint64_t>(x) >> 32 << 32); };
  return upper(1 / std::sqrt(upper(value)));
}

}  // namespace potmap::emulation
