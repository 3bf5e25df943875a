// A solid is the sum of its parts, wherever they lie and however they are summed.
#include "host/cell/presets.h"
#include "tests/support/slabs.h"

namespace potmap::testing {
namespace {

std::string film_on_magnesia(const std::string& place) {
  return "parts:\n  - {crystal: {preset: MgO}, shape: {cuts: [{miller: [0, 0, 1], at: 0}]}}\n"
         "  - {crystal: {preset: NaCl}, shape: {cuts: [{miller: [0, 0, 1], at: 0.5}, {miller: [0, 0, -1], at: 0}]}, " +
         place + "}\n";
}

TEST(Parts, ATwistedFilmAndItsSubstrateAddUpAsTheirEwaldSums) {
  const ReadyJob job = job_from(film_on_magnesia("rotate: {axis: [0, 0, 2], degrees: 7}, shift: [0.25, 0, 3]"));
  const ThickSlab substrate(preset_cell("MgO", ""), {0, 0, 1}, 0);
  const Slab film(preset_cell("NaCl", ""), {0, 0, 1}, 0, 0.5);
  const Wide angle = 7 * std::numbers::pi_v<Wide> / 180, c = std::cos(angle), s = std::sin(angle);
  const auto right = [&](const Wide3& p) {
    return substrate(p) + film({c * (p.x - 0.25L) + s * p.y, c * p.y - s * (p.x - 0.25L), p.z - 3});
  };
  Random random(11);
  expect_potentials(job.model, right, random_points(random, 5, 7));
  expect_derivatives(job.model, right, {0.4L, 1.1L, 1.6L});
  EXPECT_EQ(job.solid().potential(), coulomb_constant * 2 / 2.1056);

  const Grid grid{{-90, -80, 7}, {{{0.31, 0, 0}, {0, 0.29, 0}, {}}}, {601, 523, 1}};
  EXPECT_EQ(route_for(*job.model, {grid, Order::potential}, Method::automatic).passes.size(), 2U);
  const std::vector<double> map = map_values(job.model, grid, Order::potential, {Backend::cpu});
  for (int sample = 0; sample < 6; ++sample) {
    const Int3 index{whole(random, 0, 600), whole(random, 0, 522), 0};
    EXPECT_LE(scaled_error(job.solid(), map[flatten(index, grid.points)], right(grid.position(index))), 1e-12);
  }
}

TEST(Parts, AMatrixActsOnColumnsAndMapsFollowTheFirstPart) {
  // This matrix takes z to x.
  const ReadyJob job = job_from(
      "parts: [{crystal: {preset: MgO}, shape: {cuts: [{miller: [0, 0, 1], at: 0}]}, rotate: [[0, 0, 1], [1, 0, 0], "
      "[0, 1, 0]],"
      " shift: [1, 2, 3]}]\nmaps: [{name: m, above: {height: 2}, points: 4}, {name: c, cells: [1, 1, 1], points: 4}]");
  const ThickSlab slab(preset_cell("MgO", ""), {0, 0, 1}, 0);
  expect_potentials(job.model,
                    [&](const Wide3& p) {
                      return slab({p.y - 2, p.z - 3, p.x - 1});
                    },
                    {{2, 2.3L, 3.5L}, {-3, 1, 0.4L}});
  EXPECT_EQ(job.maps[0].origin, (Vec3{3, 2, 3}));
  EXPECT_EQ(job.maps[0].axes[0], (Vec3{0, 4.2112, 0}));
  EXPECT_EQ(job.maps[1].origin, (Vec3{1, 2, 3}));
  EXPECT_EQ(job.maps[1].axes[2], (Vec3{4.2112, 0, 0}));
}

TEST(Parts, MistakesAreNamed) {
  EXPECT_TRUE(
      job_is_refused(film_on_magnesia("rotate: [[1, 0, 0], [0, 1, 0], [0, 0, 1.01]]"), {"job.yaml:3", "no rotation"}));
  EXPECT_TRUE(job_is_refused(film_on_magnesia("rotate: [[1, 0, 0], [0, 1, 0], [0, 0, -1]]"), {"mirrors"}));
  EXPECT_TRUE(job_is_refused(film_on_magnesia("rotate: {axis: [0, 0, 0], degrees: 3}"), {"axis"}));
  EXPECT_TRUE(job_is_refused(film_on_magnesia("shift: [0, 0, 3]") + "units: reduced", {"volt"}));
  EXPECT_TRUE(job_is_refused(film_on_magnesia("shift: [0, 0, 3]") + "crystal: {preset: MgO}", {"in place of"}));
  EXPECT_TRUE(job_is_refused(film_on_magnesia("shift: [0, 0, 3]") + "summation: {shells: 9}", {"summation"}));
  // Each part must converge by itself, even if another would cancel its charge.
  const auto sheet = [](double at) {
    return fmt::format(
        "{{crystal: {{preset: CsCl}}, shape: {{cuts: [{{miller: [0, 0, 1], at: {}}}, {{miller: [0, 0, -1], at: "
        "{}}}]}}}}",
        at, -at);
  };
  EXPECT_TRUE(job_is_refused("parts: [" + sheet(0) + ", " + sheet(0.5) + "]", {"net charge"}));
}

TEST(Parts, OverlapsAreRefusedWhereValuesAreAskedFor) {
  Notices notices;
  const ReadyJob sunk = job_from(film_on_magnesia("rotate: {axis: [0, 0, 1], degrees: 7}"));
  EXPECT_TRUE(refuses(
      [&] {
        sunk.model->check_points({{1, 1, 5}}, "", notices);
      },
      {"overlap", "Na of part 2", "Mg of part 1"}));
  sunk.model->check_points({{1, 1, 50}}, "", notices);
  const ReadyJob apart = job_from(film_on_magnesia("shift: [0, 0, 3]"));
  apart.model->check_grid({{-1e6, -1e6, -5}, {{{1e5, 0, 0}, {0, 1e5, 0}, {0, 0, 1}}}, {20, 20, 20}}, "", notices);
  EXPECT_TRUE(notices.empty());
}

/// A map that is large enough to be summed part by part, against single points, which come from merged tables.
void expect_passes_agree(const std::string& yaml, const Grid& grid, const std::vector<Int3>& special) {
  const ReadyJob job = job_from(yaml);
  ASSERT_GT(route_for(*job.model, {grid, Order::potential}, Method::automatic).passes.size(), 1U);
  const std::vector<double> map = map_values(job.model, grid, Order::potential, {Backend::cpu});
  Random random(5);
  std::vector<Int3> indices = special;
  for (int n = 0; n < 8; ++n)
    indices.push_back({whole(random, 0, static_cast<int>(grid.points.x) - 1),
                       whole(random, 0, static_cast<int>(grid.points.y) - 1), 0});
  for (const Int3& index : indices) {
    const double single = values_at(job.model, {grid.position(index)}, Order::potential, Method::direct).potential(0);
    EXPECT_LE(scaled_error(job.solid(), map[flatten(index, grid.points)], single / job.solid().coulomb()), 2e-12)
        << index.x << " " << index.y;
  }
}

TEST(Parts, AMapThroughAVacancyHasNoPoleThere) {
  const std::string job =
      "{crystal: {preset: NaCl}, units: reduced, shape: {cuts: [{miller: [0, 0, 1], at: 0}]}, defects: [{remove: [0, "
      "0, 0]}]}";
  const Grid grid{{-64, -64, 0}, {{{0.0625, 0, 0}, {0, 0.0625, 0}, {}}}, {2049, 2047, 1}};
  expect_passes_agree(job, grid, {{1024, 1024, 0}, {1025, 1024, 0}, {1024, 1023, 0}});
  // The vacant site keeps the surface's Madelung constant.
  EXPECT_NEAR(values_at(job_from(job).model, {{}}).potential(0), -1.6815536106730372, 1e-12);
}

TEST(Parts, AWideMapOfAReconstructionUnderAFilmHasNoPoles) {
  const std::string job =
      "parts:\n  - {crystal: {preset: CsCl}, shape: {cuts: [{miller: [0, 0, 1], at: 0}]},"
      " defects: [{remove: [0, 0, 0], repeat: [[1, 1, 0], [1, -1, 0]]}]}\n"
      "  - {crystal: {preset: NaCl}, shape: {cuts: [{miller: [0, 0, 1], at: 0}, {miller: [0, 0, -1], at: 0}]}, shift: "
      "[0, 0, 3]}";
  constexpr double step = 4.123 / 8;
  expect_passes_agree(job, {{-200 * step, -200 * step, 0}, {{{step, 0, 0}, {0, step, 0}, {}}}, {401, 399, 1}},
                      {{200, 200, 0}, {8, 8, 0}, {9, 8, 0}});
}

TEST(Parts, AWideStepIsATerraceAndALedge) {
  expect_passes_agree(
      "{crystal: {preset: NaCl}, units: reduced, shape: {cuts: [{miller: [0, 0, 1], at: 0.25}],"
      " carve: [[{miller: [0, 0, -1], at: 0.25}, {miller: [1, 0, 0], at: 0.25}]]}}",
      {{-200, 0, 1.5}, {{{0.41, 0, 0}, {0, 0.37, 0}, {}}}, {997, 101, 1}}, {{488, 3, 0}, {0, 0, 0}, {996, 100, 0}});
}

}  // namespace
}  // namespace potmap::testing
