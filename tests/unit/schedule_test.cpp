#include "kernels/cuda/schedule.h"

#include <gtest/gtest.h>

namespace potmap::gpu {
namespace {

TEST(Schedule, CoversEveryPairInLaunchesShortEnoughForAWatchdog) {
  Plan plan;
  plan.steps.resize(1);
  plan.steps[0].size = {1001, 333, 1};
  plan.steps[0].charge_count = 100'003;
  const Schedule schedule = make_schedule(plan);
  std::int64_t pairs = 0;
  for (const Wave& wave : schedule.waves) {
    std::int64_t own = 0;
    for (int task = wave.first_task; task < wave.first_task + wave.task_count; ++task)
      own += std::int64_t{std::min(block_threads, 1001 * 333 - schedule.tasks[task].first_point)} *
             (std::min(wave.end_charge, 100'003) - wave.first_charge);
    EXPECT_LE(own, 250'000'000);
    pairs += own;
  }
  EXPECT_EQ(pairs, std::int64_t{1001} * 333 * 100'003);
}

}  // namespace
}  // namespace potmap::gpu
