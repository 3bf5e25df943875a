// Defects that repeat along one or two directions.
#include "host/analysis/levels.h"
#include "host/cell/presets.h"
#include "tests/support/slabs.h"

namespace potmap::testing {
namespace {

Vec3 position_of(const reference::Ion& ion) { return narrow(Wide3{ion.at[0], ion.at[1], ion.at[2]}); }

const std::string salt_face = "crystal: {preset: NaCl}\nunits: reduced\nshape: {cuts: [{miller: [0, 0, 1], at: 0}]}\n";
Wide above_salt(const Wide3& point) {
  constexpr Wide endless = std::numeric_limits<Wide>::infinity();
  return reference::rock_salt_block({{{-endless, endless}, {-endless, endless}, {-endless, 0}}}, to_reference(point));
}

const std::string magnesia_111 = "crystal: {preset: MgO}\nshape: {cuts: [{miller: [1, 1, 1], at: 0}]}\n";
std::string vacancies(const std::vector<std::string>& positions) {
  std::string text = "defects:\n";
  for (const std::string& position : positions)
    text += "  - {remove: " + position + ", repeat: [[1, -1, 0], [0, 1, -1]]}\n";
  return text;
}

// One ion of every second cell moves, and another in every third gives way to an adsorbate that cancels the polarity.
TEST(Repeats, ReconstructionsCureRandomPolarFaces) {
  for (int seed = 0; seed < 4; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Cell cell = random_cell(random, 3, {3.6, 4, 4.4});
    const Int3 miller = random_face(random);
    const double at = uniform(random, -1, 1);
    const ThickSlab crystal(cell, miller, at);
    std::vector<reference::Ion> top = Slab(cell, miller, at - 1, at).ions;
    const auto fractional = [&](const Wide3& vector) { return fractionalize(narrow(vector), dual(cell.lattice)); };
    const std::vector<Fractional> doubled{fractional(2.L * crystal.a), fractional(crystal.b)},
        tripled{fractional(crystal.a + crystal.b), fractional(3.L * crystal.b)};
    const Vec3 up = narrow(unit(cross(crystal.a, crystal.b)));
    const Vec3 moved = position_of(top[0]) + random_vector(random, 0.3),
               adsorbed = position_of(top[1]) + static_cast<double>(at / norm(combine(miller, dual(cell.lattice))) + 2 -
                                                                    crystal.height_of(top[1])) *
                                                    up;
    const auto charge = static_cast<double>(3 * crystal.needed + top[1].charge);
    const BodySpec spec{cell,
                        Units::volt,
                        {{miller, at, "test"}},
                        {},
                        {{true, position_of(top[0]), "", {}, false, "test", doubled},
                         {false, moved, "", {}, false, "test", doubled},
                         {true, position_of(top[1]), "", {}, false, "test", tripled},
                         {false, adsorbed, "X", charge, false, "test", tripled}}};

    // Each of the three sums must be neutral. So the adsorbate's excess is set against the slab's own top layer.
    Slab closed = crystal, cure = crystal;
    closed.charge_layer(1, crystal.needed);
    cure.ions = {{top[1].at, -top[1].charge}, {to_reference(widen(adsorbed)), 3 * crystal.needed + top[1].charge}};
    for (std::size_t n = 0; n < closed.ions.size(); ++n)
      for (Wide copy = 0; copy < 3 && closed.ions[n].charge != crystal.ions[n].charge; ++copy) {
        const reference::Point& ion = closed.ions[n].at;
        cure.ions.push_back({to_reference(Wide3{ion[0], ion[1], ion[2]} + copy * crystal.b),
                             crystal.ions[n].charge - closed.ions[n].charge});
      }
    const auto right = [&](const Wide3& p) {
      return closed(p) +
             reference::slab(to_reference(crystal.a + crystal.b), to_reference(3.L * crystal.b), cure.ions,
                             to_reference(p)) +
             reference::slab(to_reference(2.L * crystal.a), to_reference(crystal.b),
                             {{top[0].at, -top[0].charge}, {to_reference(widen(moved)), top[0].charge}},
                             to_reference(p));
    };
    expect_potentials(model_of(spec), right, points_around(random, cell, miller, at, 3));
  }
}

TEST(Repeats, OctopolarMagnesia) {
  const ReadyJob job = job_from(magnesia_111 + vacancies({"[2.1056, -2.1056, 0]", "[0, 2.1056, -2.1056]",
                                                          "[2.1056, 0, -2.1056]", "[2.1056, -2.1056, -2.1056]"}));
  // By a thick slab's Ewald sum in another program, good to 2e-11 V.
  const PointValues values =
      values_at(job.model, {{-6.032L, -5.609L, -3.947L}, {3.25L, -2.344L, 0.825L}, {1.576L, 2.524L, 2.828L}});
  EXPECT_NEAR(values.potential(0), 11.723773074215254, 4e-11);
  EXPECT_NEAR(values.potential(1), -1.4020534273057128, 4e-11);
  EXPECT_NEAR(values.potential(2), 0.13845480544485955, 4e-11);

  // Neither the crystal nor the vacancies converge alone, and yet no digit is lost far below.
  const Cell cell = preset_cell("MgO", "");
  const Wide3 point{0.3L, 0.8L, 1.2L};
  const Wide right =
      ewald_of(cell)(to_reference(point)).potential + conventions_of(*job.model).level_below->value / coulomb_constant;
  EXPECT_LE(
      scaled_error(job.solid(), values_at(job.model, {point - 1e6L * widen(cell.lattice[2])}).potential(0), right),
      1e-12);

  // A vacant site holds no ion and no pole, and the ions that are left have their own charges.
  const Wide3 vacant{21.056L, -18.9504L, -2.1056L};
  const PointValues there = values_at(job.model, {vacant, vacant + Wide3{1e-8L, 0, 0}, vacant - Wide3{1e-8L, 0, 0}});
  EXPECT_TRUE(there.on_ion.empty());
  EXPECT_NEAR(there.potential(0), (there.potential(1) + there.potential(2)) / 2, 1e-10);
  EXPECT_TRUE(job.solid().ions_near(vacant, 1).empty());
  for (const PlacedIon& ion : job.solid().ions_near(vacant, 8)) EXPECT_NEAR(std::abs(ion.charge), 2, 1e-15);
}

TEST(Repeats, RowsAndSingleDefectsLieOnAnOverlayer) {
  const ReadyJob job = job_from(salt_face + R"(defects:
  - {remove: [4, 0, 1.5]}
  - {add: [0, 0, 1.5], element: F, charge: -0.5, repeat: [[1, 0, 0], [0, 1, 0]]}
  - {add: [0, 0, 2], element: H, charge: 0.5, repeat: [[1, 0, 0], [0, 1, 0]]}
  - {move: [0, 2, 2], to: [0.2, 2, 2.1], repeat: [[0, 3, 0]]}
  - {move: [3, 1, 0], to: [3, 1, 0.25], repeat: [2, 0, 0]})");
  const auto right = [](const Wide3& point) {
    const reference::Point p = to_reference(point);
    return above_salt(point) + 0.5L / norm(point - Wide3{4, 0, 1.5L}) +
           reference::slab({2, 0, 0}, {0, 2, 0}, {{{0, 0, 1.5L}, -0.5L}, {{0, 0, 2}, 0.5L}}, p) +
           reference::rows({0, 6, 0}, {{{0, 2, 2}, -0.5L}, {{0.2, 2, 2.1}, 0.5L}}, p) +
           reference::rows({4, 0, 0}, {{{3, 1, 0}, -1}, {{3, 1, 0.25L}, 1}}, p);
  };
  expect_potentials(job.model, right, {{0.7L, 2.4L, 3}, {3.3L, 0.4L, 1}, {40.5L, -7.3L, -2.4L}});
  expect_derivatives(job.model, right, {1.1L, 1.9L, 0.9L});
}

// Along [110] the rows of rock salt are charged, so the step holds half a charge for each ion at its edge. A step that
// keeps every second ion of one row is the mean of the two straight steps, plus a neutral row of half charges.
TEST(Repeats, VacanciesCureAChargedStep) {
  const auto step = [](double edge, const std::string& defects) {
    return fmt::format(
        "{{crystal: {{preset: NaCl}}, units: reduced, shape: {{cuts: [{{miller: [0, 0, 1], at: 0}}], "
        "carve: [[{{miller: [0, 0, -1], at: 0}}, {{miller: [-1, -1, 0], at: {}}}]]}}, defects: [{}]}}",
        -edge, defects);
  };
  EXPECT_TRUE(job_is_refused(step(0.25, ""), {"charged", "+0.5 e", "repeat"}));
  EXPECT_TRUE(job_is_refused(step(0.25, "{remove: [0, 0, 0], repeat: [[1.5, -1.5, 0]]}"), {"charged", "+0.5 e"}));
  const ReadyJob half = job_from(step(0.25, "{remove: [0, 0, 0], repeat: [[1, -1, 0]]}"));
  const ReadyJob even =
      job_from(step(0.25, "{substitute: [0, 0, 0], element: Na, charge: 0.5, repeat: [[0.5, -0.5, 0]]}"));
  // The half-charged edge, with the ledge behind it as neutral triples of rows. Their sum converges as 1/n^2, and is
  // extrapolated by Richardson's rule.
  const auto ledge = [](const Wide3& point) {
    std::vector<Wide> sums;
    Wide sum = 0;
    for (int n = 0, next = 16; n < 1024; ++n) {
      const Wide x = -2 * n;
      sum += reference::rows({1, -1, 0}, {{{x, 0, 0}, 0.5L}, {{x - 1, 0, 0}, -1}, {{x - 2, 0, 0}, 0.5L}},
                             to_reference(point));
      if (n + 1 == next) sums.push_back(sum), next *= 2;
    }
    for (Wide factor = 2; sums.size() > 1; factor *= 2, sums.pop_back())
      for (std::size_t k = 0; k + 1 < sums.size(); ++k) sums[k] = (factor * sums[k + 1] - sums[k]) / (factor - 1);
    return sums[0] - above_salt(point + Wide3{0, 0, 1});
  };
  const std::vector<Wide3> points{{0.4L, 0.3L, 1}, {2, -0.6L, -0.4L}};
  expect_potentials(even.model, ledge, points);
  expect_potentials(
      half.model,
      [&](const Wide3& p) {
        return ledge(p) + reference::rows({2, -2, 0}, {{{0, 0, 0}, -0.5L}, {{1, -1, 0}, 0.5L}}, to_reference(p));
      },
      points);
}

TEST(Repeats, APlaneOfDipolesInTheBulkMakesAStep) {
  const ReadyJob job = job_from(
      "{crystal: {preset: NaCl}, units: reduced, defects: [{move: [0, 0, 0], to: [0, 0, 0.25], repeat: [[1, 0, 0], [0, "
      "1, 0]]}]}");
  const PointValues far = values_at(job.model, {{0, 0, 40}, {0, 0, -40}});
  constexpr double madelung = 1.747564594633182, jump = -4 * std::numbers::pi * 0.25 / 4;
  EXPECT_NEAR(far.potential(0), -madelung, 2e-12);
  EXPECT_NEAR(far.potential(1), -madelung + jump, 3e-12);
  EXPECT_NEAR(conventions_of(*job.model).level_below->value, jump, 1e-12);
}

TEST(Repeats, CureAFaceWhoseCoordinatesAreNoisy) {
  const auto job = [](double noise) {
    return job_from(
        fmt::format("{{crystal: {{lattice: [[4, 0, 0], [0, 4, 0], [0, 0, 4]], ions: [{{element: Cs, charge: 1, at: [0, "
                    "0, 0]}}, {{element: Cl, "
                    "charge: -1, at: [0.5, 0.5, {}]}}]}}, shape: {{cuts: [{{miller: [0, 0, 1], at: 0}}]}}, defects: "
                    "[{{remove: [0, 0, 0], "
                    "repeat: [[1, 1, 0], [1, -1, 0]]}}]}}",
                    0.5 + noise));
  };
  const std::vector<Wide3> points{{1, 0.5L, 2}, {1, 0.5L, -4001}};
  const PointValues clean = values_at(job(0).model, points), noisy = values_at(job(1e-5).model, points);
  for (int n = 0; n < 2; ++n) EXPECT_NEAR(noisy.potential(n), clean.potential(n), 2e-3);
}

TEST(Repeats, MistakesAreNamed) {
  const auto on_salt = [](const std::string& defects) { return salt_face + "defects: [" + defects + "]"; };
  EXPECT_TRUE(job_is_refused(on_salt("{remove: [0, 0, 0], repeat: [[0.5, 0, 0]]}"),
                             {"job.yaml:4", "no translation of the crystal"}));
  EXPECT_TRUE(job_is_refused(on_salt("{remove: [0, 0, 0], repeat: [[0, 0, 0]]}"), {"no translation of the crystal"}));
  EXPECT_TRUE(
      job_is_refused(on_salt("{remove: [0, 0, 0], repeat: [[1, 0, 1]]}"), {"no translation of the shape", "(0 0 1)"}));
  EXPECT_TRUE(job_is_refused(on_salt("{remove: [0, 0, 0], repeat: [[1, 0, 0], [2, 0, 0]]}"), {"parallel"}));
  EXPECT_TRUE(
      job_is_refused(on_salt("{remove: [0, 0, 0], repeat: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}"), {"one or two"}));
  EXPECT_TRUE(job_is_refused(on_salt("{remove: [0, 0, 0], repeat: [[100, 0, 0], [0, 100, 0]]}"), {"charged", "-1 e"}));
  EXPECT_TRUE(job_is_refused(on_salt("{remove: [0, 0, 0], repeat: [[2, 0, 0]]}"), {"row of defects", "-1 e"}));
  EXPECT_TRUE(
      job_is_refused(on_salt("{remove: [0, 0, 0], repeat: [[1, 0, 0]]}, {remove: [4, 0, 0], repeat: [[3, 0, 0]]}"),
                     {"no ion to remove"}));
  EXPECT_TRUE(job_is_refused(on_salt("{move: [0, 0, 0], to: [0, 0, 0.2], repeat: [[1, 0, 0]]}, {move: [6, 4, 0], to: "
                                     "[6, 4, 0.3], repeat: [[0, 1, 0]]}"),
                             {"meets", "[6, 0, 0]"}));
  EXPECT_TRUE(job_is_refused(magnesia_111 + vacancies({"[0, 0, 0]"}), {"polar", "+2 e", "needs -4 e"}));
}

}  // namespace
}  // namespace potmap::testing
