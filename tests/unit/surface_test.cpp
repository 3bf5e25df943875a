#include "host/analysis/levels.h"
#include "host/cell/lattice.h"
#include "host/cell/presets.h"
#include "host/shape/terminations.h"
#include "tests/support/slabs.h"

namespace potmap::testing {
namespace {

void expect_slab(const BodySpec& spec, const Slab& slab, const std::vector<Wide3>& points) {
  std::vector<Wide> right(points.size());
  std::transform(points.begin(), points.end(), right.begin(), slab);
  for (const double tolerance : {1e-3, 1e-8, 1e-13}) {
    const SharedModel model = model_of(spec, tolerance);
    const PointValues values = values_at(model, points);
    for (int n = 0; n < values.points; ++n)
      EXPECT_LE(scaled_error(model->solid(), values.potential(n), right[n]), tolerance) << n;
  }
}

/// A half-infinite crystal acts as a slab of whole repeats that is thick enough.
void expect_half_crystal(Random& random, const Cell& cell, const Int3& miller, std::optional<double> given_at) {
  const BodySpec spec = model_of(BodySpec{cell, Units::volt, {{miller, given_at, "test"}}})->solid().first().spec;
  const double at = *spec.cuts[0].at, per_length = norm(combine(miller, dual(cell.lattice)));
  const Slab one(cell, miller, at, at);
  const double repeats = std::ceil((8 + 6 * static_cast<double>(norm(one.b))) * per_length);
  expect_slab(spec, Slab(cell, miller, at - repeats + 1e-7, at), points_around(random, cell, miller, at, 3));
}

TEST(Surface, RockSaltAtThreeHeights) {
  const ReadyJob job = job_from("{crystal: {preset: NaCl}, units: reduced, shape: {cuts: [{miller: [0, 0, 1]}]}}");
  const PointValues values = values_at(job.model, {{0, 0, 0}, {0, 0, 0.5}, {0, 0, 1}, {0, 0, 1.5}});
  const std::array right{-1.681553610673003457, 0.645397902206543, 0.066010983960179, 0.007133809527147};
  for (int n = 0; n < 4; ++n) EXPECT_NEAR(values.potential(n), right[n], 1e-12);
}

TEST(Surface, FacesOfTextbookCrystals) {
  Random random(1);
  for (const auto& [name, miller] : std::vector<std::pair<std::string, Int3>>{{"NaCl", {0, 0, 1}},
                                                                              {"NaCl", {1, 1, 0}},
                                                                              {"NaCl", {3, 1, 0}},
                                                                              {"CsCl", {1, -1, 0}},
                                                                              {"fluorite", {1, 1, 1}},
                                                                              {"rutile", {1, 1, 0}},
                                                                              {"rutile", {1, 0, 1}},
                                                                              {"wurtzite", {1, 0, 0}},
                                                                              {"wurtzite", {1, 1, 0}},
                                                                              {"perovskite", {0, 0, -1}}}) {
    SCOPED_TRACE(name + show_miller(miller));
    expect_half_crystal(random, preset_cell(name, ""), miller, {});
  }
}

TEST(Surface, RandomFacesOfRandomCrystals) {
  for (int seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    // Ions around a centre of inversion, all within one repeat of layers, have no dipole.
    Cell cell = random_cell(random, 2, {5, 6, 7});
    const Int3 miller = random_face(random);
    cell.ions = {{"Ti", "Ti", 3.5, {}, ""}};
    for (const double charge : {-1.0, -0.75}) {
      Fractional at;
      while (std::abs(phase_of(miller, at)) > 0.45 || norm(numbers_of(at)) < 0.3)
        at = as_fractional(random_vector(random, 0.4));
      for (const Fractional& site : {at, -at}) cell.ions.push_back({"O", "O", charge, site, ""});
    }
    expect_half_crystal(random, cell, miller, 0.5 + whole(random, -3, 3));
  }
}

TEST(Surface, RandomSlabsWithADipole) {
  for (int seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Cell cell = random_cell(random, 5, {5, 6, 7});
    const Int3 miller = random_face(random);
    const double top = uniform(random, -2, 2), bottom = top - whole(random, 1, 4);
    expect_slab({cell, Units::volt, {{miller, top, ""}, {-miller, -bottom, ""}}}, Slab(cell, miller, bottom, top),
                points_around(random, cell, miller, top - 1, 4));
  }
}

TEST(Surface, DeepUnderFluoriteThePotentialIsOffsetFromTheBulk) {
  const ReadyJob job = job_from("{crystal: {preset: fluorite}, shape: {cuts: [{miller: [1, 1, 1], at: 0.25}]}}");
  const Wide a = 5.463;
  for (const int cells : {10, 10'000})
    EXPECT_LE(scaled_error(job.solid(), values_at(job.model, {-cells * a * Wide3{1, 1, 1}}).potential(0),
                           -6.518654656974957L / a),
              1e-12);
  EXPECT_NEAR(conventions_of(*job.model).level_below->value, coulomb_constant * std::numbers::pi / (3 * 5.463), 1e-13);
  EXPECT_NEAR(values_at(job.model, {{1e4, 1e4, 1e4}}).potential(0), 0, 1e-12);
}

TEST(Surface, FieldAndGradientAreThePotentialsDerivatives) {
  for (const auto& [name, miller, at, depth] :
       {std::tuple("rutile", Int3{1, 1, 0}, 0.5, 14), std::tuple("NaCl", Int3{0, 0, 1}, 0.25, 6),
        std::tuple("wurtzite", Int3{1, 1, 0}, 0.25, 24)}) {
    SCOPED_TRACE(name);
    const Cell cell = preset_cell(name, "");
    const SharedModel model = model_of(BodySpec{cell, Units::volt, {{miller, at, ""}}});
    const Slab slab(cell, miller, at - depth, at);
    for (const Wide3& point : {Wide3{1.9, 1.3, 1.5}, Wide3{4.3, 3.1, 4.2}, Wide3{-1.6, 0.9, -1.4}})
      expect_derivatives(model, slab, point);
  }
}

TEST(Surface, VicinalFacesMeetTheTightestTolerance) {
  Random random(2);
  for (const auto& [name, miller, step_down] :
       {std::tuple("rutile", Int3{6, 5, 0}, Int3{-1, 1, 0}), std::tuple("CsCl", Int3{5, 3, 0}, Int3{1, -2, 0})}) {
    const Cell cell = preset_cell(name, "");
    const SharedModel model = model_of(BodySpec{cell, Units::volt, {{miller, {}, ""}}}, 1e-13);
    const double at = *model->solid().first().spec.cuts[0].at;
    const Slab top(cell, miller, at - 1 + 1e-5, at);
    const Wide3 up = unit(combine(miller, dual(widen(cell.lattice)))), down = combine(step_down, widen(cell.lattice));
    std::vector<Wide3> points = random_points(random, 3, 4);
    for (Wide3& point : points) point += (3 - dot(point, up)) * up;
    const PointValues values = values_at(model, points);
    for (int n = 0; n < values.points; ++n) {
      const Wide right = reference::above_half_crystal(to_reference(top.a), to_reference(top.b), to_reference(down),
                                                       top.ions, to_reference(points[n]));
      EXPECT_LE(scaled_error(model->solid(), values.potential(n), right), 0.5e-13) << name;
    }
  }
}

/// The compensated half crystal is a thick slab whose far side has the opposite charge.
TEST(Surface, NoiseIsMadeUpForOnTheTopLayerAndMovesNoIon) {
  Random random(3);
  Cell cell = preset_cell("perovskite", "");
  for (Ion& ion : cell.ions) ion.at += as_fractional(random_vector(random, 2e-5));
  for (const int side : {1, -1}) {
    const Int3 miller{0, 0, side};
    Slab slab(cell, miller, -9.75, 0.25);
    Wide dipole = 0;  // in charge times repeats
    for (const Ion& ion : cell.ions)
      dipole += ion.charge * (side * Wide{ion.at.z} + std::floor(0.25 - side * ion.at.z));
    for (std::size_t n = 0, count = slab.ions.size(); n < count; ++n)
      if (reference::Ion& ion = slab.ions[n]; side * ion.at[2] > -1) {  // SrO, whose two ions share alike
        ion.charge -= dipole / 2;
        slab.ions.push_back({{ion.at[0], ion.at[1], ion.at[2] - side * 10 * Wide{3.905}}, dipole / 2});
      }
    std::vector<Wide3> points = points_around(random, cell, miller, 0.25, 3);
    points.push_back(orthogonalize(cell.ions[0].at, widen(cell.lattice)));
    expect_slab({cell, Units::volt, {{miller, 0.25, ""}}}, slab, points);
    expect_slab({cell, Units::volt, {}, {{{-miller, -0.25, ""}}}}, slab, points);
  }
}

/// A polar layer with an adsorbate, in a cell whose open axis is `axis`, with `vacuum` around it.
BodySpec padded_slab(int axis, double vacuum, double start) {
  Cell cell;
  const Basis rows{{{4, 0, 0}, {1, 5, 0}, {0.7, 0.3, 4 + vacuum}}};
  for (int row = 0; row < 3; ++row) cell.lattice[(axis + 1 + row) % 3] = rows[row];
  cell.periodic[axis] = false;
  for (const auto& [position, charge] :
       {std::pair(Vec3{0, 0, 0}, 2.0), std::pair(Vec3{2, 1, 1.5}, -1.5), std::pair(Vec3{1, 3, 4}, -0.5)}) {
    Fractional at = fractionalize(position + Vec3{0, 0, start}, dual(cell.lattice));
    at[axis] -= std::floor(at[axis]);
    cell.ions.push_back({"X", "X", charge, at, ""});
  }
  return {cell};
}

TEST(Slab, DoesNotDependOnPaddingAxisOrWrapping) {
  Random random(4);
  const std::vector<Wide3> points = random_points(random, 5, 9);
  const Slab one(padded_slab(2, 10, 0).cell, {0, 0, 1}, -0.01, 0.9);
  for (int axis = 0; axis < 3; ++axis)
    for (const double vacuum : {10.0, 40.0})
      for (const double start : {2.0, -1.0}) {
        const SharedModel model = model_of(padded_slab(axis, vacuum, start));
        for (const Wide3& point : points)
          EXPECT_LE(
              scaled_error(model->solid(), values_at(model, {point + Wide3{0, 0, start}}).potential(0), one(point)),
              1e-12);
        // The two vacuum levels differ by 4 pi times the dipole per area, and there is no field beyond.
        const double step = -4 * std::numbers::pi * (-1.5 * 1.5 - 0.5 * 4) / 20 * coulomb_constant;
        EXPECT_NEAR(conventions_of(*model).level_below->value, step, 1e-11);
        const PointValues far = values_at(model, {{0, 0, 500}, {0, 0, -500}});
        EXPECT_NEAR(far.potential(0), 0, 1e-11);
        EXPECT_NEAR(far.potential(1), step, 1e-11);
      }
}

TEST(Slab, KeepsEvenTheSmallestDipole) {
  const ReadyJob job = job_from(
      "crystal:\n  lattice: [[4, 0, 0], [0, 4, 0], [0, 0, 80]]\n  periodic: [true, true, false]\n"
      "  ions: [{element: Na, at: [0, 0, 0]}, {element: Cl, at: [0.5, 0.5, 1e-15]}]");
  EXPECT_NEAR(conventions_of(*job.model).level_below->value, 4 * std::numbers::pi * 8e-14 / 16 * coulomb_constant,
              1e-15);
}

TEST(Terminations, AreListedOnceWithTheirTaskerTypes) {
  const auto list = [](const std::string& name, const Int3& miller) {
    const SharedModel model = model_of(preset_cell(name, ""));
    const Body& body = model->solid().first();
    std::vector<std::pair<double, int>> found;
    for (const Termination& cut :
         distinct_terminations(body.crystal, groups_of(body.crystal), body.spec.cell, *body.plane(miller, 0, ""), 1))
      found.emplace_back(cut.at, cut.tasker);
    return found;
  };
  using List = std::vector<std::pair<double, int>>;
  EXPECT_EQ(list("NaCl", {0, 0, 1}), (List{{0, 1}}));
  EXPECT_EQ(list("NaCl", {1, 1, 1}), (List{{0, 3}, {0.5, 3}}));
  EXPECT_EQ(list("perovskite", {0, 0, 1}), (List{{0, 1}, {0.5, 1}}));
  EXPECT_EQ(list("fluorite", {1, 1, 1}), (List{{0.25, 2}, {0, 3}, {-0.25, 3}}));
  EXPECT_EQ(list("rutile", {0, 0, 1}), (List{{0, 1}}));  // a screw axis relates its two layers
  EXPECT_EQ(list("wurtzite", {0, 0, 1}).size(), 2U);
}

TEST(Terminations, PolarCutsAndChargedSlabsAreRefused) {
  const auto cut = [](const std::string& preset, const std::string& cuts) {
    return "crystal: {preset: " + preset + "}\nshape: {cuts: [" + cuts + "]}";
  };
  EXPECT_TRUE(job_is_refused(cut("NaCl", "{miller: [1, 1, 1], at: 0}"),
                             {"job.yaml:2", "(1 1 1) is polar", "0.118199 e/A", "No termination"}));
  EXPECT_TRUE(job_is_refused(cut("wurtzite", "{miller: [0, 0, 0, 1]}"), {"polar", "two cuts"}));
  EXPECT_TRUE(job_is_refused(cut("fluorite", "{miller: [1, 1, 1], at: 0}"), {"polar", "at: 0.25"}));
  EXPECT_TRUE(
      job_is_refused(cut("NaCl", "{miller: [1, 1, 1], at: 0}, {miller: [-1, -1, -1], at: 2}"), {"net charge of +1"}));
  EXPECT_TRUE(job_is_refused(cut("NaCl", "{miller: [0, 0, 1], at: 0}, {miller: [0, 0, -1], at: -3}"), {"no ions"}));
  EXPECT_TRUE(job_is_refused(cut("wurtzite", "{miller: [1, 0, 1, 0]}"), {"-(h + k) = -1"}));
}

}  // namespace
}  // namespace potmap::testing
