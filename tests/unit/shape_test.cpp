// Edges, corners, steps, wires, pits, islands, clusters and defects.
#include <limits>

#include "host/cell/presets.h"
#include "tests/support/crystals.h"

namespace potmap::testing {
namespace {

constexpr Wide endless = std::numeric_limits<Wide>::infinity();
using Limits = std::array<std::array<Wide, 2>, 3>;
constexpr std::array<Wide, 2> all{-endless, endless}, below{-endless, 0};

/// The half-spaces of a block of rock salt, with its limits in spacings.
std::vector<HalfSpace> sides_of(const Limits& block) {
  std::vector<HalfSpace> sides;
  for (int axis = 0; axis < 3; ++axis)
    for (const int sign : {-1, 1})
      if (const Wide limit = block[axis][sign > 0]; !std::isinf(limit))
        sides.push_back({sign * identity<std::int64_t>()[axis], static_cast<double>(sign * limit / 2), "test"});
  return sides;
}

/// A block of rock salt, less some blocks inside it that do not overlap.
void expect_blocks(const Limits& block, const std::vector<Limits>& holes, const Cell& cell = preset_cell("NaCl", "")) {
  BodySpec spec{cell, Units::reduced, sides_of(block)};
  for (const Limits& hole : holes) spec.carve.push_back(sides_of(hole));
  Random random(holes.size());
  std::vector<Wide3> points = random_points(random, 4, 3);
  points.insert(points.end(), {{0, 0, 0}, {1, 0, 0}, {-14.3, 9.2, 0.6}});
  std::vector<Wide> right;
  for (const Wide3& point : points) {
    right.push_back(reference::rock_salt_block(block, to_reference(point)));
    for (const Limits& hole : holes) right.back() -= reference::rock_salt_block(hole, to_reference(point));
  }
  for (const double tolerance : {1e-3, 1e-8, 1e-13}) {
    const SharedModel model = model_of(spec, tolerance);
    const PointValues values = values_at(model, points);
    for (int n = 0; n < values.points; ++n)
      EXPECT_LE(scaled_error(model->solid(), values.potential(n), right[n]), tolerance) << n;
  }
}

TEST(Reference, BlocksGiveThePublishedCorner) {
  EXPECT_NEAR(reference::rock_salt_block({below, below, below}, {}) + 1.344134444766416027L, 0, 1e-16);
}

TEST(RockSalt, EdgeCornerSlabAndWire) {
  expect_blocks({all, below, below}, {});
  expect_blocks({below, below, below}, {});
  expect_blocks({all, all, {-2, 0}}, {});
  expect_blocks({{{-1, 1}, all, {-2, 0}}}, {});
  expect_blocks({{{-1, 1}, below, {-2, 0}}}, {});
}

TEST(RockSalt, StepKinkAndTrench) {
  expect_blocks({all, all, below}, {{{{1, endless}, all, {0, 0}}}});
  expect_blocks({all, all, below}, {{{{1, endless}, all, {0, 0}}}, {{{0, 0}, {1, endless}, {0, 0}}}});
  expect_blocks({all, all, below}, {{{{1, 3}, all, {-1, 0}}}});
  expect_blocks({all, all, all}, {{{{1, 2}, all, {-1, 0}}}});
}

TEST(RockSalt, PitIslandAndCluster) {
  expect_blocks({all, all, below}, {{{{1, 3}, {-1, 1}, {-2, 0}}}});
  expect_blocks({all, all, below}, {{{{2, endless}, all, {0, 0}}},
                                    {{{-endless, -2}, all, {0, 0}}},
                                    {{{-1, 1}, {2, endless}, {0, 0}}},
                                    {{{-1, 1}, {-endless, -2}, {0, 0}}}});
  expect_blocks({{{-2, 2}, {-1, 3}, {-4, 0}}}, {});
}

/// The potential of any such shape, summed over the blocks into which its planes, at -1.5 and 0.5 spacings, cut space.
Wide sum_of_blocks(const Limits& block, const std::vector<Limits>& holes, const Wide3& point) {
  constexpr std::array<std::array<Wide, 2>, 3> thirds{{{-endless, -2}, {-1, 0}, {1, endless}}};
  Wide sum = 0;
  for (int n = 0; n < 27; ++n) {
    const Limits part{thirds[n % 3], thirds[n / 3 % 3], thirds[n / 9]};
    const auto holds = [&](const Limits& outer) {
      return std::equal(part.begin(), part.end(), outer.begin(),
                        [](auto& a, auto& b) { return a[0] >= b[0] && a[1] <= b[1]; });
    };
    if (holds(block) && std::none_of(holes.begin(), holes.end(), holds))
      sum += reference::rock_salt_block(part, to_reference(point));
  }
  return sum;
}

TEST(RockSalt, RandomCutsAndOverlappingCarves) {
  Random random(1);
  const auto random_block = [&] {
    constexpr std::array<std::array<Wide, 2>, 7> choices{
        {all, all, below, {-endless, -2}, {-1, 0}, {-1, endless}, {1, endless}}};
    return Limits{choices[whole(random, 0, 6)], choices[whole(random, 0, 6)], choices[whole(random, 2, 6)]};
  };
  for (int trial = 0; trial < 30; ++trial) {
    const Limits block = trial % 3 == 0   ? Limits{all, all, all}
                         : trial % 3 == 1 ? Limits{all, all, below}
                                          : random_block();
    const std::vector<Limits> holes{random_block(), random_block(), random_block()};
    BodySpec spec{preset_cell("NaCl", ""), Units::reduced, sides_of(block)};
    if (trial % 2 == 1) spec.cell.ions[1].element = "K";  // for the radial taper
    for (const Limits& hole : holes) spec.carve.push_back(sides_of(hole));
    const Wide3 point = widen(random_vector(random, 4));
    const Wide right = sum_of_blocks(block, holes, point);
    if (right == 0) {
      EXPECT_TRUE(refuses([&] { model_of(spec); }, {"no ions"})) << trial;
    } else {
      EXPECT_NEAR(values_at(model_of(spec), {point}).potential(0), right, 1e-12 * std::max(1.L, std::abs(right)))
          << trial;
    }
  }
}

TEST(RockSalt, TheRadialTaperAgreesWithTheUnits) {
  Cell cell = preset_cell("NaCl", "");
  cell.ions[1].element = "K";  // the same charges, but no longer a crystal of two ions
  expect_blocks({all, below, below}, {}, cell);
  expect_blocks({below, below, below}, {}, cell);
}

TEST(Wire, AChainGivesTwiceTheLogarithmOfTwo) {
  const ReadyJob job = job_from(
      "crystal:\n  lattice: [[4, 0, 0], [0, 3, 0], [0, 0, 3]]\n  periodic: [true, false, false]\n"
      "  ions: [{element: Na, at: [0, 0, 0]}, {element: Cl, at: [0.5, 0, 0]}]\nunits: reduced");
  EXPECT_NEAR(values_at(job.model, {{}}).potential(0), -2 * std::numbers::ln2, 1e-12);
}

TEST(Wire, RandomChargedRowsMatchBesselSums) {
  for (int seed = 0; seed < 4; ++seed) {
    Random random(seed);
    Cell cell = random_cell(random, 7, {6, 5, 7});
    for (Ion& ion : cell.ions) ion.at = {ion.at.x * 0.8, ion.at.y, ion.at.z * 0.8};
    cell.periodic = {false, true, false};
    const SharedModel model = model_of(cell, 1e-13);
    for (const double size : {4.0, 8.0, 300.0}) {
      const Wide3 point = widen(random_vector(random, size));
      const Wide right = reference::rows(to_reference(widen(cell.lattice[1])),
                                         reference_ions(model->solid().first().spec.cell), to_reference(point));
      EXPECT_LE(scaled_error(model->solid(), values_at(model, {point}).potential(0), right), 1e-13);
    }
  }
}

/// The limit of the potential of n x n (or n x 1) copies of a unit, by Richardson's extrapolation in 1/n.
Wide limit_of_prisms(const std::vector<reference::Ion>& unit, const Wide3& period, const Wide3& across,
                     const Wide3& down, const Wide3& point) {
  std::vector<Wide> table, sizes;
  for (const int n : {12, 16, 20, 24, 32, 40, 48, 64, 80, 96}) {
    std::vector<reference::Ion> ions;
    for (int j = 0; j < (down == Wide3{} ? 1 : n); ++j)
      for (int i = 0; i < n; ++i)
        for (reference::Ion ion : unit) {
          for (int axis = 0; axis < 3; ++axis) ion.at[axis] += i * across[axis] + j * down[axis];
          ions.push_back(ion);
        }
    table.push_back(reference::rows(to_reference(period), ions, to_reference(point)));
    sizes.push_back(n);
    for (auto k = std::ssize(table) - 2; k >= 0; --k)
      table[k] = table[k + 1] + (table[k + 1] - table[k]) / (n / sizes[k] - 1);
  }
  return table[0];
}

constexpr const char* fluorite_111 = "crystal: {preset: fluorite}\nshape:\n  cuts: [{miller: [1, 1, 1], at: 0.25}";

/// A cation in a ring of six anions. Its faces all carry the same dipole layer, and its edges no charge.
Cell ring_crystal() {
  Cell cell{lattice_from_parameters({5, 5, 3}, {90, 90, 120}, ""), {{"X", "X", 3, {}, ""}}};
  for (const Vec3& at : {Vec3{0.25, 0, 0.1}, Vec3{0, 0.25, 0.3}, Vec3{0.25, 0.25, 0.45}})
    for (const double side : {-1, 1}) cell.ions.push_back({"X", "X", -0.5, as_fractional(side * at), ""});
  return cell;
}

TEST(ChargedRows, AnEdgeBetweenLikeDipoleLayersIsTheLimitOfPrisms) {
  const Cell cell = ring_crystal();
  const WideBasis lattice = widen(cell.lattice);
  for (const int side : {-1, 1}) {  // 60 and 120 degrees
    const SharedModel model = model_of(BodySpec{cell, Units::volt, {{{1, 0, 0}, 0.5, ""}, {{0, side, 0}, 0.5, ""}}});
    for (const Wide3& point : {Wide3{1.3, 2.1, 0.4}, Wide3{-2.2, -1.1, 0.9}, Wide3{4.5, -0.8, 3.7}}) {
      const Wide right = limit_of_prisms(reference_ions(cell), lattice[2], -lattice[0], -side * lattice[1], point);
      EXPECT_LE(scaled_error(model->solid(), values_at(model, {point}).potential(0), right), 1e-12);
    }
  }
}

TEST(ChargedRows, AStepIsASurfacePlusHalfALayer) {
  const Wide a = 5.463;
  const std::vector<reference::Ion> unit{{{0, 0, 0}, 2}, {{a / 4, -a / 4, a / 4}, -1}, {{-a / 4, a / 4, -a / 4}, -1}};
  const ReadyJob step = job_from(std::string(fluorite_111) +
                                 "]\n  carve: [[{miller: [-1, -1, -1], at: 0.5}, {miller: [-1, -1, 1], at: -0.5}]]");
  const ReadyJob terrace = job_from("{crystal: {preset: fluorite}, shape: {cuts: [{miller: [1, 1, 1], at: -0.75}]}}");
  for (const Wide3& point : {Wide3{1.3, 2.1, 0.4}, Wide3{-2.2, -1.1, 0.9}, Wide3{-1.5, 0.8, 3.7}}) {
    const Wide layer = limit_of_prisms(unit, {a / 2, -a / 2, 0}, {-a / 2, 0, a / 2}, {}, point);
    const Wide right = layer + values_at(terrace.model, {point}).potential(0) / Wide{coulomb_constant};
    EXPECT_LE(scaled_error(step.solid(), values_at(step.model, {point}).potential(0), right), 1e-12);
  }
}

TEST(Derivatives, AtAnEdgeAStepAndACornerOfRockSalt) {
  const Limits terrace{{{1, endless}, all, {0, 0}}};
  for (const auto& [block, holes] : std::vector<std::pair<Limits, std::vector<Limits>>>{
           {{all, below, below}, {}}, {{all, all, below}, {terrace}}, {{below, below, below}, {}}}) {
    BodySpec spec{preset_cell("NaCl", ""), Units::reduced, sides_of(block)};
    for (const Limits& hole : holes) spec.carve.push_back(sides_of(hole));
    const auto potential = [&whole = block, &parts = holes](const Wide3& point) {
      return reference::rock_salt_block(whole, to_reference(point)) -
             (parts.empty() ? 0 : reference::rock_salt_block(parts[0], to_reference(point)));
    };
    for (const Wide3& point : {Wide3{0.6, 0.3, 0.7}, Wide3{-1.4, -0.5, -0.6}})
      expect_derivatives(model_of(spec), potential, point);
  }
}

TEST(Derivatives, AroundAWireOfChargedRows) {
  Random random(1);
  Cell cell = random_cell(random, 7, {6, 5, 7});
  cell.periodic = cell.wrapped = {false, true, false};
  const auto potential = [&](const Wide3& point) {
    return reference::rows(to_reference(widen(cell.lattice[1])), reference_ions(cell), to_reference(point));
  };
  for (const Wide3& point : {Wide3{4.7, 0.4, 1.1}, Wide3{-2.3, 7.1, -5.6}})
    expect_derivatives(model_of(cell), potential, point);
}

TEST(Derivatives, AtAnEdgeAndAStepOfChargedRows) {
  const Cell cell = ring_crystal();
  const WideBasis lattice = widen(cell.lattice);
  const auto prism = [&](const Wide3& point) {
    return limit_of_prisms(reference_ions(cell), lattice[2], -lattice[0], -lattice[1], point);
  };
  expect_derivatives(model_of(BodySpec{cell, Units::volt, {{{1, 0, 0}, 0.5, ""}, {{0, 1, 0}, 0.5, ""}}}, 1e-10), prism,
                     {2.1, 2.6, 0.4});

  // A step is half a layer on a terrace, whose potential is a Fourier series.
  const auto step = [&](const Wide3& point) {
    std::vector<reference::Ion> terrace = reference_ions(cell);
    for (reference::Ion& ion : terrace) ion.at = to_reference(Wide3{ion.at[0], ion.at[1], ion.at[2]} - lattice[1]);
    return limit_of_prisms(reference_ions(cell), lattice[2], -lattice[0], {}, point) +
           reference::above_half_crystal(to_reference(lattice[0]), to_reference(lattice[2]), to_reference(-lattice[1]),
                                         terrace, to_reference(point));
  };
  const BodySpec stepped{cell, Units::volt, {{{0, 1, 0}, 0.5, ""}}, {{{{0, -1, 0}, 0.5, ""}, {{-1, 0, 0}, -0.5, ""}}}};
  expect_derivatives(model_of(stepped, 1e-11), step, {2.9, 0.7, 0.4});
}

TEST(ChargedRows, WhatDoesNotConvergeIsRefused) {
  const std::string salt = "crystal: {preset: NaCl}\nshape:\n  cuts: [{miller: [0, 0, 1], at: 0}]\n";
  EXPECT_TRUE(job_is_refused(salt + "  carve: [[{miller: [0, 0, -1], at: 0}, {miller: [-1, -1, 0], at: -0.5}]]",
                             {"job.yaml:4", "is charged", "+0.5 e"}));
  // The rows along this hole are neutral, but the surface's layers are not.
  EXPECT_TRUE(job_is_refused(std::string(fluorite_111) + "]\n  carve: [[{miller: [1, -1, 0], at: 1}, {miller: [0, 1, "
                                                         "-1], at: 1}, {miller: [-1, 0, 1], at: 1}]]\ntolerance: 1e-3",
                             {"the layers of its face (1 1 1)"}));
  // Its rows form a checkerboard, whose corner holds a quarter of one row's charge of 2.
  EXPECT_TRUE(job_is_refused(
      "{crystal: {preset: perovskite}, shape: {cuts: [{miller: [0, 0, 1], at: 0}, {miller: [0, 1, 0], at: 0}]}}",
      {"is charged", "+0.5 e"}));
  EXPECT_TRUE(job_is_refused(std::string(fluorite_111) + ", {miller: [1, -1, 0], at: 0}]", {"unlike dipole layers"}));
  EXPECT_TRUE(job_is_refused(
      "crystal: {preset: NaCl}\nshape: {cuts: [{miller: [0, 0, 1], at: 0}, {miller: [1, 1, 1], at: 0}]}", {"polar"}));
  EXPECT_TRUE(job_is_refused(
      "crystal: {preset: perovskite}\nshape: {cuts: [{miller: [0, 0, 1], at: 0}, {miller: [0, 1, 0], at: 0}, "
      "{miller: [1, 0, 0], at: 0}]}",
      {"cannot reach the tolerance"}));
}

TEST(Shape, TwoTableSizesShowWhenTheToleranceIsOutOfReach) {
  const BodySpec spec{preset_cell("NaCl", ""), Units::volt, {{{1, 1, 0}, 0, "test"}, {{1, 0, 0}, 0, "test"}}};
  EXPECT_TRUE(refuses([&] { model_of(spec, 1e-18); }, {"tables of two sizes differ"}));
  EXPECT_NO_THROW(model_of(spec, 1e-13));
}

TEST(Defects, AddTheirOwnChargesToTheCrystal) {
  const ReadyJob job = job_from(
      "crystal: {preset: rutile}\ndefects:\n  - {remove: [0.05, 0, 0]}\n  - {add: [2.3, 0, 0.7], element: Li, charge: "
      "1}\n"
      "  - {substitute: [2.3, 2.3, 1.5], element: Nb, charge: 5}\n  - {move: [1.4, 1.4, 0], to: [1.5, 1.4, 0.2]}");
  const Cell cell = preset_cell("rutile", "");
  const reference::Bulk ewald = ewald_of(cell);
  const auto site = [&](int ion) { return orthogonalize(cell.ions[ion].at, widen(cell.lattice)); };
  const std::vector<std::pair<Wide3, int>> changes{
      {site(0), -4}, {{2.3, 0, 0.7}, 1}, {site(1), 1}, {site(2), 2}, {{1.5, 1.4, 0.2}, -2}};
  Random random(1);
  std::vector<Wide3> points = random_points(random, 6, 5);
  points.insert(points.end(), {site(0), site(1), site(2), {2.3, 0, 0.7}, {400.1, -900.2, 77.7}});
  const PointValues values = values_at(job.model, points);
  for (int n = 0; n < values.points; ++n) {
    Wide right = ewald(to_reference(points[n])).potential;
    for (const auto& [position, charge] : changes)
      right += norm(points[n] - position) < 1e-9 ? 0 : charge / norm(points[n] - position);
    EXPECT_LE(scaled_error(job.solid(), values.potential(n), right), 1e-12) << n;
  }
}

TEST(Defects, TheInsideOfAVacancyKeepsAllItsDigits) {
  const ReadyJob job = job_from("{crystal: {preset: NaCl}, units: reduced, defects: [{remove: [201, 0, 0]}]}");
  // The crystal's potential about a site is flat to fourth order.
  EXPECT_NEAR(values_at(job.model, {{201 + 1e-7, 1e-7, 0}, {0, 0, 0}}).potential(0), 1.747564594633182191, 1e-12);
}

TEST(Defects, SlipsAreRefusedWithTheNearestIon) {
  const std::string salt = "crystal: {preset: NaCl}\nunits: reduced\ndefects:\n";
  EXPECT_TRUE(job_is_refused(salt + "  - {remove: [0.8, 0, 0]}", {"job.yaml:4", "nearest is Cl at [1, 0, 0]"}));
  EXPECT_TRUE(
      job_is_refused(salt + "  - {remove: [1, 0, 0]}\n  - {remove: [1, 0, 0]}", {"job.yaml:5", "no ion to remove"}));
  EXPECT_TRUE(job_is_refused(salt + "  - {add: [0.01, 0, 0], element: K, charge: 1}", {"overlaps the Na"}));
}

}  // namespace
}  // namespace potmap::testing
