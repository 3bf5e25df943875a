// Supercells whose ions repeat only to within noise.
#include "host/cell/presets.h"
#include "tests/support/crystals.h"

namespace potmap::testing {
namespace {

TEST(Noise, AnIonNeverSeesItselfAtAnyTolerance) {
  for (int exponent = -10; exponent <= -5; ++exponent) {
    Random random(-exponent);
    Cell cell = supercell(preset_cell(exponent % 2 == 0 ? "CsCl" : "wurtzite", ""), {2, 2, 1});
    for (Ion& ion : cell.ions)
      ion.at += fractionalize(random_vector(random, std::pow(10.0, exponent)), dual(cell.lattice));
    const reference::Bulk ewald = ewald_of(cell);
    std::vector<Wide3> ions;
    std::vector<Wide> right;
    for (const Ion& ion : cell.ions)
      right.push_back(ewald(to_reference(ions.emplace_back(orthogonalize(ion.at, widen(cell.lattice))))).potential);
    const Grid through_two_ions{narrow(ions.back()), {{narrow(ions[2] - ions.back()), {}, {}}}, {2, 1, 1}};

    for (int digits = 3; digits <= 13; ++digits) {
      SCOPED_TRACE(fmt::format("noise 1e{}, tolerance 1e-{}", exponent, digits));
      const double tolerance = std::pow(10.0, -digits);
      const SharedModel whole = model_of(cell, tolerance);
      const PointValues values = values_at(whole, ions);
      for (int n = 0; n < values.points; ++n)
        EXPECT_LE(scaled_error(whole->solid(), values.potential(n), right[n]), tolerance) << n;

      std::vector<Int3> on_ion;
      map_values(whole, through_two_ions, Order::potential, {Backend::cpu}, &on_ion);
      EXPECT_EQ(on_ion.size(), 2U);

      const SharedModel vacant = model_of({cell, Units::volt, {}, {}, {{true, narrow(ions.back())}}}, tolerance);
      EXPECT_LE(scaled_error(vacant->solid(), values_at(vacant, {ions.back()}).potential(0), right.back()), tolerance);
    }
  }
}

}  // namespace
}  // namespace potmap::testing
