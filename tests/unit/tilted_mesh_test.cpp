// The mesh method on grids that are tilted against the cell, and tables of a long cell with a background.
#include "host/mesh/setting.h"
#include "tests/support/crystals.h"

namespace potmap::testing {
namespace {

bool is_sheared(const SharedModel& model, const Grid& grid, Order order) {
  const MeshSource source = mesh_source_of(*model, model->pieces(), 1).value();
  return mesh_for_grid(source, grid, order).value().reading == MeshReading::sheared;
}

/// At a general tilt, and a little skewed.
Grid tilted_grid(Random& random, double step, const Int3& points) {
  Basis steps = frame_along(Basis{random_vector(random, 1), random_vector(random, 1)}, 2);
  for (int axis = 0; axis < 3; ++axis)
    steps[axis] = points[axis] > 1 ? step * (steps[axis] + random_vector(random, 0.1)) : Vec3{};
  return {random_vector(random, 30), steps, points};
}

TEST(TiltedMesh, MeetsEveryToleranceAgainstEwald) {
  Random random(1);
  for (const double tolerance : {1e-3, 1e-5, 1e-7, 1e-9, 1e-11, 1e-12, 1e-13})
    for (const Int3& points : {Int3{41, 35, 11}, Int3{131, 1, 67}}) {
      const Cell cell = random_cell(random, 8, {5, 6, 7});
      const SharedModel model = model_of(cell, tolerance);
      const Grid grid = tilted_grid(random, 0.11, points);
      ASSERT_TRUE(is_sheared(model, grid, Order::potential));
      const std::vector<double> map = map_values(model, grid, Order::potential, {Backend::cpu, Method::mesh});
      const reference::Bulk right = ewald_of(cell);
      for (std::int64_t n = product(points) - 1; n >= 0; n -= product(points) / 7)
        EXPECT_LE(
            scaled_error(model->solid(), map[n], right(to_reference(grid.position(unflatten(n, points)))).potential),
            tolerance);
    }
}

TEST(TiltedMesh, HasEwaldsDerivativesAndTheSameBitsOnAnyThreads) {
  Random random(2);
  const Cell cell = random_cell(random, 8, {5, 6, 7});
  const SharedModel model = model_of(cell, 1e-9);
  const Grid grid = tilted_grid(random, 0.1, {33, 19, 9});
  ASSERT_TRUE(is_sheared(model, grid, Order::gradient));
  const std::vector<double> map = map_values(model, grid, Order::gradient, {Backend::cpu, Method::mesh, 1});
  EXPECT_EQ(map, map_values(model, grid, Order::gradient, {Backend::cpu, Method::mesh, 5}));
  const std::int64_t count = product(grid.points);
  for (const std::int64_t n : {std::int64_t{0}, count / 3, count - 1}) {
    const reference::Values right = ewald_of(cell)(to_reference(grid.position(unflatten(n, grid.points))));
    for (int c = 0; c < 3; ++c)
      EXPECT_LE(scaled_error(model->solid(), map[(1 + c) * count + n], right.field[c], 1), 1e-8);
    for (int c = 0; c < 6; ++c)
      EXPECT_LE(scaled_error(model->solid(), map[(4 + c) * count + n], right.gradient[c], 2), 1e-7);
  }
}

TEST(LongCell, WithABackgroundHasEwaldsValuesFromTables) {
  Random random(3);
  Cell cell = random_cell(random, 6, {4, 4, 60});
  cell.ions[0].charge += 0.75;
  cell.background = true;
  const SharedModel model = model_of(cell, 1e-11);
  const std::vector<Wide3> points = random_points(random, 4, 30);
  const PointValues values = values_at(model, points, Order::gradient, Method::direct);
  const reference::Bulk ewald = ewald_of(cell);
  for (std::int64_t n = 0; n < values.points; ++n) {
    const reference::Values right = ewald(to_reference(points[n]));
    EXPECT_LE(scaled_error(model->solid(), values.potential(n), right.potential), 1e-11);
    EXPECT_LE(scaled_error(model->solid(), values.gradient(n)[2].z, right.gradient[2], 2), 1e-9);
  }
}

}  // namespace
}  // namespace potmap::testing
