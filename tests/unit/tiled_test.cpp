#include "host/cell/presets.h"
#include "host/store/layout.h"
#include "tests/support/crystals.h"

namespace potmap::testing {
namespace {

/// Compares a tiled map with direct sums at the tightest tolerance, at its corners, on ions and at seeded points.
/// Half the tolerance is asked for, so that a thin margin shows before it fails a user.
void expect_direct(Random& random, const BodySpec& spec, const Grid& grid, double tolerance,
                   Order order = Order::potential) {
  const SharedModel model = model_of(spec, tolerance);
  const Solid& solid = model->solid();
  std::vector<Int3> indices;
  const std::vector<double> map = map_values(model, grid, order, {Backend::cpu, Method::tiled}, &indices);
  const std::size_t on_ions = indices.size();
  const std::int64_t count = product(grid.points);
  for (int n = 0; n < 1500; ++n)
    indices.push_back(unflatten(n < 2 ? n * (count - 1) : static_cast<std::int64_t>(random() % count), grid.points));
  std::vector<Wide3> points(indices.size());
  std::transform(indices.begin(), indices.end(), points.begin(),
                 [&](const Int3& index) { return grid.position(index); });
  PointValues right = values_at(model_of(spec, 1e-13), points, order, Method::direct);
  for (const OnIon& point : right.on_ion)
    right.values[point.index] += solid.coulomb() * point.charge / on_ion_distance(solid, grid);
  EXPECT_EQ(std::count_if(right.on_ion.begin(), right.on_ion.end(),
                          [&](const OnIon& p) { return std::cmp_less(p.index, on_ions); }),
            on_ions);

  double worst = 0;
  for (std::int64_t n = 0; n < right.points; ++n)
    for (int c = 0; c < component_count(order); ++c) {
      const int derivatives = (c > 0) + (c > 3);
      // Next to an ion, the rounding of a point's own coordinates counts as well.
      const double nearness = std::abs(right.potential(n)) / solid.coulomb() * solid.bond / solid.largest_charge;
      const double allowed = std::pow(10, derivatives) *
                             (tolerance / 2 + 2e-15 * std::pow(nearness, derivatives == 0 ? 1 : derivatives + 2));
      const double error = scaled_error(solid, map[c * count + flatten(indices[n], grid.points)],
                                        right.component(n, c) / solid.coulomb(), derivatives);
      ASSERT_FALSE(std::isnan(error));
      worst = std::max(worst, error / allowed);
    }
  EXPECT_LE(worst, 1) << "tolerance " << tolerance << ", points " << show(narrow(grid.points));
}

std::vector<BodySpec> solids(Random& random) {
  const HalfSpace top{{0, 0, 1}, 0, ""};
  return {{preset_cell("NaCl", ""), Units::reduced},
          {preset_cell("NaCl", ""), Units::volt, {top}, {}, {{true, {2.8, 0, 0}}}},
          {preset_cell("NaCl", ""), Units::volt, {top, {{0, 1, 0}, 0, ""}}},
          {preset_cell("rutile", ""), Units::volt, {{{1, 1, 0}, 0.5, ""}}},
          {preset_cell("fluorite", ""), Units::volt, {{{1, 1, 1}, 0.25, ""}}},
          {random_cell(random, 8, {5, 6, 7})}};
}

TEST(Tiled, MatchesTheDirectSumOnSeededGrids) {
  for (int seed = 0; seed < 42; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const int dimensions = 1 + seed % 3;
    const double size = std::exp(uniform(random, -2, 3));
    Grid grid{random_vector(random, 3)};
    for (int axis = 0; axis < dimensions; ++axis) {
      const bool thin = dimensions > 1 && whole(random, 0, 4) == 0;
      grid.points[axis] = thin ? whole(random, 1, 19) : whole(random, 17, std::array{20'000, 400, 70}[dimensions - 1]);
      grid.steps[axis] = random_vector(random, size) / static_cast<double>(grid.points[axis]);
    }
    expect_direct(random, solids(random)[seed / 3 % 6], grid, std::array{1e-12, 1e-3, 1e-12, 1e-9, 1e-6}[seed % 5],
                  static_cast<Order>(seed % 7 % 3));
  }
}

TEST(Tiled, HoldsOnAndNextToIonsAndTileBorders) {
  Random random(1);
  const BodySpec salt = solids(random)[0];
  for (const double shift : {0.0, 5e-10, 3e-9, 1e-4}) {
    expect_direct(random, salt, {{shift, 0, 0}, {{{1. / 64, 0, 0}, {0, 1. / 64, 0}, {}}}, {257, 256, 1}}, 1e-12,
                  Order::gradient);
    expect_direct(random, salt, {{0, 0, shift}, {{{1. / 32, 0, 0}, {0, 1. / 32, 0}, {0, 0, 1. / 32}}}, {65, 64, 33}},
                  1e-12);
  }
}

TEST(Tiled, WideDistantAndCoarseMapsFoldByThePeriods) {
  Random random(2);
  const std::vector<BodySpec> specs = solids(random);
  expect_direct(random, specs[0], {{1e6, -1e6, 0.3}, {{{0.1, 0, 0}, {0, 0.11, 0}, {}}}, {701, 650, 1}}, 1e-12);
  expect_direct(random, specs[0], {{}, {{{0.1, 0, 0}, {0, 0.1, 0}, {0, 0, 0.1}}}, {130, 90, 70}}, 1e-12);
  expect_direct(random, specs[0], {{}, {{{3, 0, 0}, {0, 7.5, 0}, {}}}, {150, 140, 1}}, 1e-12);
  expect_direct(random, specs[1], {{-40, -40, 0}, {{{0.2, 0, 0}, {0, 0.2, 0}, {}}}, {400, 400, 1}}, 1e-12);
  expect_direct(random, specs[3], {{2, 2, 0}, {{{0, 0, 0.2}, {0.13, -0.13, 0}, {}}}, {600, 700, 1}}, 1e-12,
                Order::field);
  expect_direct(random, specs[5], {{}, {{{0.31, 0.1, 0.07}, {-0.1, 0.4, 0.2}, {}}}, {300, 300, 1}}, 1e-12);
}

TEST(Tiled, AWideMapNeedsNoLargerTableThanANarrowOne) {
  const ReadyJob job = job_from("{crystal: {preset: NaCl}, units: reduced, shape: {cuts: [{miller: [0, 0, 1]}]}}");
  const auto charges = [&](double step) {
    const Grid grid{{0, 0, 1}, {{{step, 0, 0}, {0, step, 0}, {}}}, {4096, 4096, 1}};
    return route_for(*job.model, {grid, Order::potential}, Method::automatic).main().outline.charges;
  };
  EXPECT_LT(charges(0.05), 2 * charges(0.0015));
  EXPECT_LT(charges(50), 2 * charges(0.0015));
}

TEST(Tiled, ServesThePapersTable) {
  const ReadyJob job = job_from("{crystal: {preset: NaCl}, units: reduced, summation: {shells: 10}}");
  const Grid grid{{}, {{{0.11, 0, 0}, {0, 0.07, 0}, {}}}, {99, 61, 1}};
  const std::vector<double> tiled = map_values(job.model, grid, Order::potential, {Backend::cpu, Method::tiled});
  const std::vector<double> direct = map_values(job.model, grid, Order::potential, {Backend::cpu, Method::direct});
  EXPECT_NEAR(direct[0], -1.747564597275517 + 1 / 0.035, 1e-13);  // on the ion, shown at half the shortest step
  for (std::size_t n = 0; n < tiled.size(); ++n)
    ASSERT_NEAR(tiled[n], direct[n], 2e-13 * std::max(1.0, direct[n] * direct[n]));
}

TEST(Tiled, LargeListsMatchSinglePoints) {
  Random random(5);
  const SharedModel model = model_of(preset_cell("rutile", ""));
  std::vector<Wide3> points = random_points(random, 40'000, 50);
  std::fill_n(points.begin(), 9000, Wide3{});  // many copies of one point, on an ion
  for (int n = 9000; n < 20'000; ++n) points[n].z = 0.5;
  const PointValues together = values_at(model, points, Order::potential, Method::tiled);
  EXPECT_EQ(together.on_ion.size(), 9000U);
  for (int n = 8999; n < together.points; n += 311)
    EXPECT_LE(scaled_error(model->solid(), together.potential(n),
                           values_at(model, {points[n]}).potential(0) / coulomb_constant),
              1e-12);
}

TEST(Indices, HoldPastTwoToThe32Points) {
  const ReadyJob job =
      job_from("{crystal: {preset: CsCl}, maps: [{name: m, cells: [9, 9, 9], points: [5001, 5002, 5003]}]}");
  const Grid grid = job.maps[0].grid();
  Engine engine({Backend::cpu});
  MapSum sum(engine, job.model, grid, Order::potential);
  int blocks = 0;
  sum.run(std::array{sum.blocks().count() - 1}, 0, [&](const BlockValues& last) {
    ++blocks;
    EXPECT_EQ(last.block.first + last.block.size, grid.points);
    const Wide3 corner = grid.position(grid.points - Int3{1, 1, 1});
    EXPECT_LE(scaled_error(job.solid(), last.values.back(),
                           ewald_of(job.solid().first().spec.cell)(to_reference(corner)).potential),
              1e-11);
  });
  EXPECT_EQ(blocks, 1);
  const std::uint64_t one = 1, last = std::uint64_t{5001} * 5002 * 5003 - 1;
  EXPECT_EQ(checksum_of(std::as_bytes(std::span(&one, 1)), {{5000, 5001, 5002}, {1, 1, 1}}, grid.points, 1),
            2 * last + 1);
}

}  // namespace
}  // namespace potmap::testing
