#include "kernels/cpu/simd.h"

#include <hwy/targets.h>

#include "host/cell/presets.h"
#include "tests/support/crystals.h"
#include "tests/support/lanes.h"

namespace potmap::testing {
namespace {

/// On a skew grid whose first point is an ion, and whose sides are multiples of nothing.
void expect_right_near_terms() {
  Random random(5);
  const Cell cell = random_cell(random, 6, {4, 4.5, 5});
  const SharedModel model = model_of(cell);
  const reference::Bulk ewald = ewald_of(cell);
  const Grid grid{orthogonalize(cell.ions[0].at, cell.lattice),
                  {0.037 * cell.lattice[0], -0.11 * cell.lattice[1], 0.13 * cell.lattice[2]},
                  {37, 5, 3}};
  std::vector<Int3> on_ion;
  const std::vector<double> values = map_values(model, grid, Order::potential, {Backend::cpu, Method::mesh}, &on_ion);
  EXPECT_EQ(on_ion, std::vector<Int3>{Int3{}});
  for (std::int64_t n = 1; n < std::ssize(values); n += 23)
    EXPECT_LE(scaled_error(model->solid(), values[n],
                           ewald(to_reference(grid.position(unflatten(n, grid.points)))).potential),
              1e-12);
}

TEST(Cpu, EveryInstructionSetMatchesTheSerialSum) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    const auto lane = make_cpu_lane();
    expect_right_direct_sums(*lane);
    expect_right_steps_on_one_grid(*lane);
    expect_right_tiled_grids(*lane);
    expect_right_tiled_lists(*lane);
    const SharedModel crystal = model_of(BodySpec{preset_cell("CsCl", ""), Units::reduced}, 1e-13);
    EXPECT_NEAR(values_at(crystal, {{}}).potential(0), -1.762674773070988398, 1e-13);  // OEIS A181152
    expect_right_near_terms();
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

}  // namespace
}  // namespace potmap::testing
