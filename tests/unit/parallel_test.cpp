#include "kernels/parallel.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>
#include <latch>

#include "kernels/cores.h"

namespace potmap {
namespace {

TEST(Parallel, PassesOnTheInterrupt) {
  std::atomic<bool> stop = false;
  std::atomic<int> started = 0;
  const CancelScope scope(&stop);
  const auto stop_at_ten = [&](std::int64_t, int) {
    if (++started == 10) stop = true;
  };
  EXPECT_THROW(parallel_for(1 << 30, 3, stop_at_ten), Cancelled);
}

TEST(Parallel, AllWorkersRunAtOnceAndTheFirstTasksFailureWins) {
  constexpr int workers = 13;
  std::latch all_started(workers), others_failed(workers - 1);
  const auto fail = [&](std::int64_t index, int) {
    all_started.arrive_and_wait();
    if (index > 0) {
      others_failed.count_down();
      throw std::domain_error("later");
    }
    others_failed.wait();
    throw std::range_error("first");
  };
  EXPECT_THROW(parallel_for(100, workers, fail), std::range_error);
}

TEST(Parallel, TextKeepsItsOrder) {
  const ThreadScope threads(5);
  for (const std::size_t count : {0, 1, 512, 5003}) {
    std::string right;
    for (std::size_t n = 0; n < count; ++n) right += std::to_string(n);
    EXPECT_EQ(parallel_text(count, [](std::string& text, std::size_t n) { text += std::to_string(n); }), right);
  }
}

/// The quota on a machine that has these files.
std::optional<double> quota_with(std::initializer_list<std::pair<const char*, const char*>> files) {
  const auto root = std::filesystem::path(::testing::TempDir()) / ("potmap-cgroups-" + std::to_string(getpid()));
  for (const auto& [name, contents] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << contents;
  }
  const std::optional<double> quota = cgroup_quota(root);
  std::filesystem::remove_all(root);
  return quota;
}

// The files' forms are those of the kernel's cgroup-v2.rst and sched-bwc.rst.
TEST(Cores, TheTightestQuotaOfAnyCgroupAboveCounts) {
  EXPECT_EQ(quota_with({}), std::nullopt);
  EXPECT_EQ(quota_with({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/cpu.max", "max 100000\n"}}), std::nullopt);
  EXPECT_EQ(quota_with({{"proc/self/cgroup", "0::/job/step:1\n"},
                        {"sys/fs/cgroup/job/cpu.max", "250000 100000\n"},
                        {"sys/fs/cgroup/job/step:1/cpu.max", "800000 100000\n"}}),
            2.5);
  EXPECT_EQ(quota_with({{"proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n"},
                        {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "150000\n"},
                        {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "50000\n"}}),
            3);
  EXPECT_EQ(quota_with({{"proc/self/cgroup", "1:cpu:/\n"},
                        {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"},
                        {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}}),
            std::nullopt);
}

}  // namespace
}  // namespace potmap
