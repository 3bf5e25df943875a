// Polar faces with compensation, and cuts that keep covalent groups whole.
#include "host/analysis/face.h"
#include "host/analysis/levels.h"
#include "host/analysis/surface_energy.h"
#include "host/cell/presets.h"
#include "tests/support/slabs.h"

namespace potmap::testing {
namespace {

HalfSpace compensated(const Int3& miller, std::optional<double> at, bool whole = false) {
  return {miller, at, "test", whole, true};
}

ThickSlab compensated_slab(const Cell& cell, const Int3& miller, double at,
                           const std::vector<Fractional>& anchors = {}) {
  ThickSlab slab(cell, miller, at, anchors);
  slab.charge_layer(1, slab.needed, 0.1L);
  return slab;
}

/// A calcium ion and a carbonate at a random tilt, in a triclinic cell; and the point that each ion goes by.
std::pair<Cell, std::vector<Fractional>> random_carbonate(Random& random) {
  Cell cell = random_cell(random, 2, {5.6, 6, 6.5});
  const Fractional centre = as_fractional(random_vector(random, 2));
  const Basis plane = frame_around(random_vector(random, 1));
  cell.ions = {{"Ca", "Ca", 2, centre + Fractional{0.5, 0.43, 0.55}, "test"}, {"C", "C", 4, centre, "test"}};
  for (const double angle : {0.0, 2.0943951023931955, -2.0943951023931955})
    cell.ions.push_back(
        {"O", "O", -2,
         centre + fractionalize(1.28 * (std::cos(angle) * plane[0] + std::sin(angle) * plane[1]), dual(cell.lattice)),
         "test"});
  return {cell, {cell.ions[0].at, centre, centre, centre, centre}};
}

Notices notices_of(const std::string& yaml) {
  Notices notices;
  make_model(parse_jobs(yaml, "job.yaml", {}, notices).front().problem, notices);
  return notices;
}

bool says(const Notices& notices, Notice::Kind kind, std::string_view words) {
  return std::any_of(notices.begin(), notices.end(), [&](const Notice& notice) {
    return notice.kind == kind && notice.text.find(words) != std::string::npos;
  });
}

const std::string calcite = "crystal: {file: " TESTS_FOLDER "/../configs/calcite.cif}\n";

TEST(PolarFace, RandomCrystalsMatchThickSlabs) {
  for (int seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Cell cell = random_cell(random, 4, {4, 4.5, 5});
    const Int3 miller = random_face(random);
    const double at = uniform(random, -2, 2);
    expect_potentials(model_of({cell, Units::volt, {compensated(miller, at)}}, seed % 2 ? 1e-12 : 1e-7),
                      compensated_slab(cell, miller, at), points_around(random, cell, miller, at, 3));
  }
}

TEST(PolarFace, HasItsFieldsAndIsPeriodicFarBelow) {
  const Cell cell = preset_cell("wurtzite", "");
  const SharedModel model = model_of({cell, Units::volt, {compensated({0, 0, 1}, 0)}});
  expect_derivatives(model, compensated_slab(cell, {0, 0, 1}, 0), {0.9L, 1.1L, 0.8L});
  const Wide3 point{0.9L, 0.4L, 1.3L};
  const Wide right =
      ewald_of(cell)(to_reference(point)).potential + conventions_of(*model).level_below->value / coulomb_constant;
  for (const Wide cells : {30, 100'000})
    EXPECT_LE(
        scaled_error(model->solid(), values_at(model, {point - cells * widen(cell.lattice[2])}).potential(0), right),
        1e-12);
}

TEST(PolarFace, ASlabIsCompensatedOnBothSides) {
  const Cell cell = preset_cell("CsCl", "");
  Slab slab(cell, {0, 0, 1}, -2, 0);  // Cs Cl Cs Cl Cs
  slab.charge_layer(1, -0.5L);
  slab.charge_layer(-1, -0.5L);
  const SharedModel model = model_of({cell, Units::volt, {compensated({0, 0, 1}, 0), compensated({0, 0, -1}, 2)}});
  expect_potentials(model, slab, {{1, 0.3L, 2}, {0.2L, 1, -3}, {1, 1, -9}});
  EXPECT_NEAR(values_at(model, {{0, 0, -1e7L}}).potential(0), 0, 1e-11);
  EXPECT_TRUE(refuses(
      [&] {
        model_of({cell, Units::volt, {compensated({0, 0, 1}, 0), {{0, 0, -1}, 2, "test"}}});
      },
      {"net charge of +0.5 e"}));
}

TEST(PolarFace, NeedsTheCoverageOfTheTextbooks) {
  const auto best = [](const std::string& name, const Int3& miller) {
    Notices unused;
    return face_of(model_of(preset_cell(name, ""))->solid().first(), miller, 1e-3, "", unused).terminations.front();
  };
  EXPECT_NEAR(best("MgO", {1, 1, 1}).compensation, -1, 1e-12);
  EXPECT_NEAR(best("MgO", {1, 1, 1}).coverage, 0.5, 1e-12);
  EXPECT_NEAR(best("wurtzite", {0, 0, 1}).coverage, 0.25, 1e-12);
  EXPECT_NEAR(best("zincblende", {1, 1, 1}).coverage, 0.25, 1e-12);
  EXPECT_NEAR(best("perovskite", {1, 1, 0}).coverage, 0.5, 1e-12);
  EXPECT_EQ(best("NaCl", {0, 0, 1}).coverage, 0);
}

TEST(PolarFace, IsRefusedWithTheLineThatCuresIt) {
  for (const std::string at : {"", ", at: 0"})
    EXPECT_TRUE(job_is_refused("{crystal: {preset: MgO}, shape: {cuts: [{miller: [1, 1, 1]" + at + "}]}}",
                               {"polar", "{miller: [1, 1, 1], at: 0, compensate: true}"}));
}

// A trench two layers deep takes away neutral rows, if its floor is compensated as the top is.
TEST(PolarFace, TheFloorOfATrenchOrPitIsCompensatedToo) {
  const Cell cell = preset_cell("CsCl", "");
  const Wide a = cell.lattice[0].x;
  BodySpec spec{cell,
                Units::volt,
                {compensated({0, 0, 1}, 0)},
                {{{{0, 0, -1}, 0.75, "test"}, {{1, 0, 0}, 0.75, "test"}, {{-1, 0, 0}, 0.25, "test"}}}};
  const std::vector<reference::Ion> change{{{0, 0, 0}, -0.5L}, {{a / 2, a / 2, -a / 2}, 1}, {{0, 0, -a}, -0.5L}};
  const ThickSlab flat = compensated_slab(cell, {0, 0, 1}, 0);
  const std::vector<Wide3> points{{1, 0.4L, 1.5L}, {-3, 2, -1}, {0.8L, 1, -5}};
  expect_potentials(
      model_of(spec),
      [&](const Wide3& p) {
        return flat(p) + reference::rows({0, a, 0}, change, to_reference(p));
      },
      points);

  spec.carve[0].insert(spec.carve[0].end(), {{{0, 1, 0}, 0.75, "test"}, {{0, -1, 0}, 0.25, "test"}});
  expect_potentials(
      model_of(spec),
      [&](const Wide3& p) {
        Wide sum = flat(p);
        for (const reference::Ion& ion : change) sum += ion.charge / norm(p - Wide3{ion.at[0], ion.at[1], ion.at[2]});
        return sum;
      },
      points);
}

TEST(WholeGroups, RandomCarbonatesMatchThickSlabs) {
  for (int seed = 0; seed < 5; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto [cell, anchors] = random_carbonate(random);
    const Int3 miller = random_face(random);
    const double at = phase_of(miller, anchors[1]) + uniform(random, -0.1, 0.1);
    expect_potentials(model_of({cell, Units::volt, {compensated(miller, at, true)}}),
                      compensated_slab(cell, miller, at, anchors), points_around(random, cell, miller, at, 3));
  }
}

TEST(WholeGroups, AWireAndAClusterHoldWholeGroups) {
  Random random(3);
  const auto [cell, anchors] = random_carbonate(random);
  BodySpec spec{cell};
  const auto keep_two_cells = [&, centre = anchors[1]](int axis) {
    spec.cuts.push_back({identity<std::int64_t>()[axis], centre[axis] + 1.99, "test", true});
    spec.cuts.push_back({-identity<std::int64_t>()[axis], 0.01 - centre[axis], "test", true});
  };
  keep_two_cells(0);
  keep_two_cells(1);
  std::vector<reference::Ion> ions = reference_ions(supercell(cell, {2, 2, 1}));
  const std::vector<Wide3> points = random_points(random, 3, 9, orthogonalize(anchors[1], cell.lattice));
  expect_potentials(
      model_of(spec),
      [&, period = to_reference(widen(cell.lattice[2]))](const Wide3& p) {
        return reference::rows(period, ions, to_reference(p));
      },
      points);

  keep_two_cells(2);
  ions = reference_ions(supercell(cell, {2, 2, 2}));
  expect_potentials(
      model_of(spec),
      [&](const Wide3& p) {
        Wide sum = 0;
        for (const reference::Ion& ion : ions) sum += ion.charge / norm(p - Wide3{ion.at[0], ion.at[1], ion.at[2]});
        return sum;
      },
      points);
}

TEST(WholeGroups, TheChosenCutBreaksNone) {
  for (const Int3& miller : {Int3{1, 0, 4}, {1, 0, 0}, {1, 1, 0}, {0, 1, 2}, {0, 0, 1}, {2, -1, 1}}) {
    const ReadyJob job = job_from(calcite + fmt::format("shape: {{cuts: [{{miller: [{}, {}, {}], compensate: true}}]}}",
                                                        miller.x, miller.y, miller.z));
    const Surface face = job.solid().first_cut();
    for (const PlacedIon& ion : job.solid().ions_near(face.top * face.up, 7))
      EXPECT_EQ(job.solid().ions_near(ion.position, 1.4).size(), ion.element == "C"   ? 4U
                                                                 : ion.element == "O" ? 2U
                                                                                      : 1U)
          << show_miller(miller);
  }
  EXPECT_FALSE(job_from(calcite + "shape: {cuts: [{miller: [1, 0, 4]}]}").solid().first().spec.cuts[0].whole);
}

TEST(WholeGroups, AGivenPlaneThatBreaksOneGetsAWarning) {
  EXPECT_TRUE(says(notices_of(calcite + "shape: {cuts: [{miller: [1, 0, 0], at: 0.1, compensate: true}]}"),
                   Notice::Kind::warning, "C-O bond"));
  EXPECT_FALSE(says(notices_of(calcite + "shape: {cuts: [{miller: [1, 0, 0], at: 0.1, whole: true}]}"),
                    Notice::Kind::warning, ""));
}

// Diamond's (111) has one bond in each surface cell between its double layers, and three within them.
TEST(WholeGroups, ANetworkIsCutThroughTheFewestBonds) {
  const std::string carborundum =
      "crystal: {lattice: [[0, 2.18, 2.18], [2.18, 0, 2.18], [2.18, 2.18, 0]], ions: [{element: Si, charge: 4, at: [0, "
      "0, 0]},"
      " {element: C, charge: -4, at: [0.25, 0.25, 0.25]}]}\n";
  Notices unused;
  const Face face = face_of(job_from(carborundum).solid().first(), {1, 1, 1}, 1e-3, "", unused);
  ASSERT_EQ(face.terminations.size(), 2U);
  EXPECT_EQ(face.terminations[0].bonds_broken, 1);
  EXPECT_EQ(face.terminations[1].bonds_broken, 3);
  EXPECT_TRUE(face.whole_terminations.empty());
  EXPECT_TRUE(says(notices_of(carborundum + "shape: {cuts: [{miller: [1, 1, 1], compensate: true}]}"),
                   Notice::Kind::note, "fewest bonds (1 per"));
}

// The two are computed in unlike ways: from the half that is taken away, and from the slab's excess over the bulk.
TEST(WholeGroups, AThickSlabHasTheSurfaceEnergyOfItsFace) {
  Engine engine({Backend::cpu});
  const std::string top = calcite + "shape: {cuts: [{miller: [1, 1, 0], at: 0.1, whole: true}";
  Notices unused;
  EXPECT_NEAR(*surface_energy(engine, job_from(top + "]}").model, unused),
              *surface_energy(engine, job_from(top + ", {miller: [-1, -1, 0], at: 19.9, whole: true}]}").model, unused),
              1e-10);
}

}  // namespace
}  // namespace potmap::testing
