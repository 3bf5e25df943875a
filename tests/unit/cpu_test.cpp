#include <hwy/targets.h>

#include "host/crystal/presets.h"
#include "kernels/parallel.h"
#include "tests/support/crystals.h"
#include "tests/support/lanes.h"

namespace potmap::testing {
namespace {

TEST(Cpu, EveryInstructionSetMatchesTheSerialSum) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    const auto lane = make_cpu_lane();
    expect_right_direct_sums(*lane);
    expect_right_tiled_grids(*lane);
    expect_right_tiled_lists(*lane);
    const SharedModel crystal = model_of(BodySpec{preset_cell("CsCl", ""), Units::reduced}, 1e-13);
    EXPECT_NEAR(values_at(crystal, {{}}).potential(0), -1.762674773070988398, 1e-13);  // OEIS A181152
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Cpu, AnyNumberOfThreadsGivesTheSameBits) {
  Random random(3);
  const SharedModel model = model_of(random_cell(random, 40, {7, 8, 9}));  // enough ions to build the table in parts
  for (const auto& [method, points] :
       {std::pair(Method::direct, Int3{150, 90, 1}), std::pair(Method::tiled, Int3{1500, 900, 1})}) {
    const Grid grid{{0.1, 0.2, 0.3}, {{{0.01, 0, 0.001}, {0, 0.01, 0}, {}}}, points};
    const std::vector<double> alone = map_values(model, grid, Order::potential, {Backend::cpu, method, 1});
    for (const int threads : {2, 5})
      EXPECT_TRUE(map_values(model, grid, Order::potential, {Backend::cpu, method, threads}) == alone);
  }
}

TEST(Parallel, PassesOnTheFirstFailureAndTheInterrupt) {
  const auto fail_at_seven = [](std::int64_t index, int) {
    if (index == 7) throw std::domain_error("seven");
  };
  EXPECT_THROW(parallel_for(100, 3, fail_at_seven), std::domain_error);
  std::atomic<bool> stop = false;
  std::atomic<int> started = 0;
  const CancelScope scope(&stop);
  const auto stop_at_ten = [&](std::int64_t, int) {
    if (++started == 10) stop = true;
  };
  EXPECT_THROW(parallel_for(1 << 30, 3, stop_at_ten), Cancelled);
}

}  // namespace
}  // namespace potmap::testing
