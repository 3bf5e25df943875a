#pragma once

#include <functional>
#include <string>

#include "kernels/lane.h"

namespace potmap {

/// One kind of sum, on a GPU and on the CPU.
struct GpuTrial {
  std::string name, quantity;
  std::int64_t points = 0;
  double gpu_seconds = 0, cpu_seconds = 0;  ///< with planning and copies, but without tables
  double disagreement = 0;                  ///< the worst at any point, over what the tolerance allows
  std::string failure;                      ///< empty if it passed
};

/// Makes sums at twelve digits that between them run every kernel, and reports each as it ends.
void test_gpu(int number, const GpuInfo& gpu, int threads, const std::function<void(const GpuTrial&)>& report);

}  // namespace potmap
