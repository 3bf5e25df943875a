// The CUDA backend. This file runs against a real GPU, where there is one, and against both emulated ones.
#include <algorithm>
#include <cstdlib>

#include "host/base/text.h"
#include "host/cell/presets.h"
#include "tests/support/crystals.h"
#include "tests/support/lanes.h"

namespace potmap::testing {
namespace {

bool is_required(std::string_view what) {
  const char* listed = std::getenv("POTMAP_REQUIRE");
  const std::string names = lowercase(listed ? listed : "");
  const std::vector<std::string_view> words = split(names, " ,");
  return std::find(words.begin(), words.end(), what) != words.end();
}

class Gpu : public ::testing::Test {
 protected:
  void SetUp() override {
    if (const GpuSurvey survey = survey_gpus(); survey.gpus.empty()) {
      ASSERT_FALSE(is_required("gpu")) << "POTMAP_REQUIRE names gpu, and there is none: " << survey.why_none;
      GTEST_SKIP() << "no GPU: " << survey.why_none;
    }
    lane = std::move(make_cuda_lanes(0, 1).front());
  }
  std::unique_ptr<Lane> lane;
};

TEST_F(Gpu, DirectSumsMatchTheSerialSum) { expect_right_direct_sums(*lane); }
TEST_F(Gpu, StepsAddToEachOtherOverLongListsOfIndices) { expect_right_steps_on_one_grid(*lane); }
TEST_F(Gpu, TiledGridsMatchTheSerialSum) { expect_right_tiled_grids(*lane); }
TEST_F(Gpu, TiledListsMatchTheSerialSum) { expect_right_tiled_lists(*lane); }

TEST_F(Gpu, MeshesAndCloudsMatchEwald) {
  Random random(1);
  const Cell cell = random_cell(random, 4, {4, 4.5, 5});
  const reference::Bulk ewald = ewald_of(cell);
  const Grid along{
      {0.1, 0.2, 0.3}, {0.05 * cell.lattice[0], 0.07 * cell.lattice[1], 0.1 * cell.lattice[2]}, {11, 3, 2}};
  const Grid tilted{{0.1, 0.2, 0.3}, {{{0.2, 0.1, 0}, {0, 0.1, 0.3}, {}}}, {9, 5, 1}};
  for (const Grid& grid : {along, tilted}) {
    const SharedModel model = model_of(cell, 1e-5);
    const std::vector<double> values = map_values(model, grid, Order::gradient, {Backend::cuda, Method::mesh});
    const std::int64_t count = product(grid.points);
    for (std::int64_t n = 0; n < count; n += 11) {
      const reference::Values right = ewald(to_reference(grid.position(unflatten(n, grid.points))));
      EXPECT_LE(scaled_error(model->solid(), values[n], right.potential), 1e-5);
      EXPECT_LE(scaled_error(model->solid(), values[9 * count + n], right.gradient[5], 2), 1e-3);
    }
  }
  BodySpec smeared{cell};
  smeared.smearing.all = 0.6;
  const SharedModel model = model_of(smeared, 1e-5);
  const WideBasis rows = widen(cell.lattice);
  const reference::Values right =
      reference::clouds({to_reference(rows[0]), to_reference(rows[1]), to_reference(rows[2])}, reference_ions(cell),
                        {0.6, 0.6, 0.6, 0.6}, to_reference(widen(along.origin)));
  for (const Method method : {Method::mesh, Method::direct}) {
    const std::vector<double> values = map_values(model, along, Order::field, {Backend::cuda, method});
    EXPECT_LE(scaled_error(model->solid(), values[0], right.potential), 1e-5);
    EXPECT_LE(scaled_error(model->solid(), values[product(along.points)], right.field[0], 1), 1e-4);
  }
}

TEST_F(Gpu, MeshWrapsEachAxisByItsOwnPeriod) {
  Random random(2);
  const Cell cell = random_cell(random, 4, {4, 9.5, 17});
  const reference::Bulk ewald = ewald_of(cell);
  const SharedModel model = model_of(cell, 1e-5);
  // From more than a cell before the origin to more than one beyond, along each axis.
  const Grid grid{-1.3 * (cell.lattice[0] + cell.lattice[1] + cell.lattice[2]),
                  {1.21 * cell.lattice[0], 0.93 * cell.lattice[1], 0.87 * cell.lattice[2]},
                  {4, 5, 5}};
  const std::vector<double> values = map_values(model, grid, Order::potential, {Backend::cuda, Method::mesh});
  for (std::int64_t n = 0; n < std::ssize(values); ++n) {
    const double right = ewald(to_reference(grid.position(unflatten(n, grid.points)))).potential;
    ASSERT_NEAR(scaled_error(model->solid(), values[n], right), 0, 1e-5);
  }
}

TEST_F(Gpu, AMapMatchesEwald) {
  const Cell cell = preset_cell("CsCl", "");
  const SharedModel model = model_of(cell, 1e-3);
  const reference::Bulk ewald = ewald_of(cell);
  const Grid grid{{0.3, 0.4, 0.9}, {{{0.003, 0, 0}, {0, 0.005, 0}, {}}}, {97, 67, 1}};
  const std::vector<double> values = map_values(model, grid, Order::potential, {Backend::cuda, Method::direct});
  for (std::int64_t n = 0; n < std::ssize(values); n += 211)
    EXPECT_LT(scaled_error(model->solid(), values[n],
                           ewald(to_reference(grid.position(unflatten(n, grid.points)))).potential),
              1e-3);
}

}  // namespace
}  // namespace potmap::testing
