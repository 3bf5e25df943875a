#include "host/device/workload.h"

#include <algorithm>
#include <cmath>

namespace potmap {
namespace {

/// In bytes a second: a middling disk, gzip on one core, and pinned copies over PCIe 3.
constexpr double disk_rate = 400e6, gzip_rate = 60e6, link_rate = 12e9;
/// For one block's launches and waits.
constexpr double gpu_block_seconds = 1e-4;

}  // namespace

// Stages that run side by side overlap only in part, as each has a first and a last block. Hence the hypotenuses.
double estimated_seconds(const Workload& load, const Rates& rates) {
  const double host_rate = rates.core * std::min<double>(rates.cores, load.blocks);
  double computing = load.terms / host_rate;
  if (rates.gpus > 0)
    computing =
        std::hypot(load.host_terms / host_rate, (load.terms - load.host_terms) / rates.gpus +
                                                    load.copied_bytes / link_rate + load.blocks * gpu_block_seconds);
  return std::hypot(computing + load.packed_bytes / gzip_rate / rates.cores, load.file_bytes / disk_rate);
}

}  // namespace potmap
