#pragma once

#include <cstdint>
#include <vector>

#include "kernels/cuda/launch.h"
#include "kernels/plan.h"

namespace potmap::gpu {

/// Consecutive tasks that make one launch, over one window of charges.
struct Wave {
  int first_task, task_count;
  int first_charge, end_charge;
};

/// A plan cut into launches: parents before children, and each short enough for a display's watchdog.
struct Schedule {
  std::vector<Task> tasks;
  std::vector<Wave> waves;
};

/// About 0.05 s on the slowest supported cards, whose ceiling is near 5e9 pairs a second.
inline constexpr std::int64_t pairs_per_launch = 250'000'000;
/// Bounds the time of a single thread block, which one multiprocessor has to run alone.
inline constexpr int charges_per_launch = 8192;

Schedule make_schedule(const Plan& plan);

/// Where a plan's arrays lie on the device. `values` holds the result, then the values of all inner steps.
struct DeviceArrays {
  const double* numbers;
  const std::int32_t* indices;
  std::vector<const Charge*> tables;
  const Softening* softenings;
  const double* mesh_nodes;
  double* values;
};

/// The doubles that DeviceArrays::values must hold.
std::int64_t value_count(const Plan& plan);
std::vector<DeviceStep> device_steps(const Plan& plan, const DeviceArrays& arrays);

}  // namespace potmap::gpu
