// A solid is the sum of its parts, wherever they lie and however they are summed.
#include <numbers>

#include "host/crystal/presets.h"
#include "tests/support/crystals.h"

namespace potmap::testing {
namespace {

Solid solid_of(const SolidSpec& spec) {
  Notices notices;
  return make_solid(spec, 1e-12, notices);
}

SharedModel model_of_parts(Solid solid) {
  Notices notices;
  return std::make_shared<Model>(std::make_shared<const Solid>(std::move(solid)), 1e-12, std::nullopt, notices);
}

Frame turned_about_z(Wide angle, const Wide3& shift) {
  return {{{{std::cos(angle), std::sin(angle), 0}, {-std::sin(angle), std::cos(angle), 0}, {0, 0, 1}}}, shift};
}

/// The layer at this fractional height, cut from a square crystal that repeats every 8 A along z.
Part sheet_of(const Solid& host, const std::vector<Ion>& ions, double side, const Frame& frame, double level = 0) {
  Cell cell;
  cell.lattice = {{{side, 0, 0}, {0, side, 0}, {0, 0, 8}}};
  cell.ions = ions;
  CutCrystal sheet =
      solid_of({cell, Units::volt, {{{0, 0, 1}, level + 0.05, "test"}, {{0, 0, -1}, 0.05 - level, "test"}}}).crystal();
  static_cast<Scale&>(sheet) = host;
  return {sheet, frame};
}

TEST(Parts, TwoSheetsWithNoCellInCommonAddUpAsTheirEwaldSums) {
  const std::vector<Ion> chequers{{"Na", "Na", 1, {0, 0, 0}, "test"}, {"Cl", "Cl", -1, {0.5, 0.5, 0}, "test"}};
  Solid solid = solid_of({preset_cell("NaCl", "")});
  const std::array<Frame, 2> frames{turned_about_z(0.1L, {0.3L, 0, 0}), turned_about_z(0.7L, {0, 0.2L, 3.1L})};
  const std::array sides{4.0, 4.0 * std::numbers::sqrt2 / 1.3};
  solid.parts = {sheet_of(solid, chequers, sides[0], frames[0]), sheet_of(solid, chequers, sides[1], frames[1])};
  const auto right = [&](const Wide3& point) {
    Wide sum = 0;
    for (int n = 0; n < 2; ++n) {
      const Wide a = sides[n];
      sum += reference::slab({a, 0, 0}, {0, a, 0}, {{{0, 0, 0}, 1}, {{a / 2, a / 2, 0}, -1}},
                             to_reference(frames[n].to_part(point)));
    }
    return sum;
  };
  const SharedModel model = model_of_parts(solid);
  Random random(11);
  const std::vector<Wide3> points = random_points(random, 8, 5);
  const PointValues values = values_at(model, points);
  for (int n = 0; n < 8; ++n) EXPECT_LE(scaled_error(solid, values.potential(n), right(points[n])), 1e-12) << n;
  expect_derivatives(model, right, {0.4L, 1.1L, 1.6L});

  const Grid grid{{-90, -80, 5}, {{{0.31, 0, 0}, {0, 0.29, 0}, {}}}, {601, 523, 1}};
  const std::vector<double> map = map_values(model, grid, Order::potential, {Backend::cpu});
  for (int sample = 0; sample < 12; ++sample) {
    const Int3 index{whole(random, 0, 600), whole(random, 0, 522), 0};
    EXPECT_LE(scaled_error(solid, map[flatten(index, grid.points)], right(grid.position(index))), 1e-12);
  }
}

TEST(Parts, ChargesAreJudgedTogether) {
  const std::vector<Ion> layers{{"Na", "Na", 1, {0, 0, 0}, "test"}, {"Cl", "Cl", -1, {0, 0, 0.125}, "test"}};
  Solid solid = solid_of({preset_cell("NaCl", "")});
  const Part cations = sheet_of(solid, layers, 4, {}),
             anions = sheet_of(solid, layers, 4, turned_about_z(0.4L, {0, 0, 1}), 0.125);
  solid.parts = {cations};
  EXPECT_TRUE(refuses([&] { model_of_parts(solid); }, {"net charge"}));

  // Far from two such sheets, 2 A apart, the potential differs by 4 pi times their dipole per area.
  solid.parts = {cations, anions};
  const PointValues far = values_at(model_of_parts(solid), {{0.3L, 0.1L, 40}, {1, 2, -40}});
  EXPECT_LE(scaled_error(solid, far.potential(0) - far.potential(1), -4 * std::numbers::pi_v<Wide> * 2 / 16), 2e-12);
}

/// A map that is large enough to be summed part by part, against single points, which come from merged tables.
void expect_passes_agree(const std::string& yaml, const Grid& grid, const std::vector<Int3>& special) {
  const ReadyJob job = job_from(yaml);
  ASSERT_GT(route_for_grid(*job.model, grid, Order::potential, Method::automatic).passes.size(), 1U);
  const std::vector<double> map = map_values(job.model, grid, Order::potential, {Backend::cpu});
  Random random(5);
  std::vector<Int3> indices = special;
  for (int n = 0; n < 8; ++n)
    indices.push_back({whole(random, 0, static_cast<int>(grid.points.x) - 1),
                       whole(random, 0, static_cast<int>(grid.points.y) - 1), 0});
  for (const Int3& index : indices) {
    const double single = values_at(job.model, {grid.position(index)}, Order::potential, Method::direct).potential(0);
    EXPECT_LE(scaled_error(job.solid(), map[flatten(index, grid.points)], single), 2e-12) << index.x << " " << index.y;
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

TEST(Parts, AWideStepIsATerraceAndALedge) {
  expect_passes_agree(
      "{crystal: {preset: NaCl}, units: reduced, shape: {cuts: [{miller: [0, 0, 1], at: 0.25}],"
      " carve: [[{miller: [0, 0, -1], at: 0.25}, {miller: [1, 0, 0], at: 0.25}]]}}",
      {{-200, 0, 1.5}, {{{0.41, 0, 0}, {0, 0.37, 0}, {}}}, {997, 101, 1}}, {{488, 3, 0}, {0, 0, 0}, {996, 100, 0}});
}

}  // namespace
}  // namespace potmap::testing
