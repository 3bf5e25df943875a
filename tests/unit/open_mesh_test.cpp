// The mesh method with open axes and beside single defects, against Parry's, Bessel's, Ewald's and the plain sum.
#include "tests/support/crystals.h"

namespace potmap::testing {
namespace {

using RightPotential = std::function<Wide(const Wide3&)>;
constexpr std::array every_tolerance{1e-3, 1e-5, 1e-7, 1e-9, 1e-10, 1e-11, 1e-12, 1e-13};

Cell opened(Cell cell, const std::array<bool, 3>& periodic) {
  cell.periodic = periodic;
  cell.wrapped = {};
  return cell;
}

Wide plain_sum(const std::vector<reference::Ion>& ions, const Wide3& point, Wide width = 0) {
  Wide sum = 0;
  for (const auto& [at, charge] : ions)
    if (const Wide r = norm(Wide3{at[0], at[1], at[2]} - point); r > 1e-9L)
      sum += charge * (width > 0 ? std::erf(r / (std::sqrt(2.L) * width)) : 1) / r;
  return sum;
}

RightPotential right_for(const Cell& cell) {
  const std::vector<reference::Ion> ions = reference_ions(cell);
  const reference::Point a = to_reference(widen(cell.lattice[0])), b = to_reference(widen(cell.lattice[1]));
  if (cell.periodic_axes() == 2)
    return [=](const Wide3& point) { return reference::slab(a, b, ions, to_reference(point)); };
  if (cell.periodic_axes() == 1)
    return [=](const Wide3& point) { return reference::rows(a, ions, to_reference(point)); };
  return [=](const Wide3& point) { return plain_sum(ions, point); };
}

/// In tolerances: the worst error in a list, on a grid along the cell, and on a tilted one.
double worst_by_mesh(const SharedModel& model, const Cell& cell, const RightPotential& right, Random& random) {
  double worst = 0;
  const auto judge = [&](double value, const Wide3& point) {
    worst = std::max(worst, scaled_error(model->solid(), value, right(point)) / model->tolerance());
  };
  const std::vector<Wide3> points = random_points(random, 4, 9, {3, 3, 3});
  const PointValues values = values_at(model, points, Order::potential, Method::mesh);
  EXPECT_EQ(values.method, Method::mesh);
  for (std::int64_t n = 0; n < values.points; ++n) judge(values.potential(n), points[n]);

  const Basis along{cell.lattice[2] / -7.0, cell.lattice[0] / 9.0, cell.lattice[1] / 5.0};
  for (const Grid& grid :
       {Grid{random_vector(random, 3), along, {11, 7, 5}},
        Grid{random_vector(random, 3), {random_vector(random, 1), random_vector(random, 1), {}}, {9, 5, 1}}}) {
    const std::vector<double> map = map_values(model, grid, Order::potential, {Backend::cpu, Method::mesh});
    for (const std::int64_t n : {std::int64_t{0}, std::ssize(map) / 2, std::ssize(map) - 1})
      judge(map[n], grid.position(unflatten(n, grid.points)));
  }
  return worst;
}

TEST(OpenMesh, SlabsWiresAndClustersMeetEveryTolerance) {
  Random random(1);
  for (const double tolerance : every_tolerance)
    for (const int periods : {2, 1, 0}) {
      Cell cell = opened(random_cell(random, 8, {5, 6, 7}), {periods > 0, periods > 1, false});
      if (periods == 0) cell.ions[0].charge += 0.5;
      EXPECT_LE(worst_by_mesh(model_of(cell, tolerance), cell, right_for(cell), random), 1)
          << tolerance << ", " << periods;
    }
}

TEST(OpenMesh, FieldsAndGradientsAgreeWithDifferences) {
  Random random(2);
  for (const int periods : {2, 1, 0}) {
    const Cell cell = opened(random_cell(random, 8, {5, 6, 7}), {periods > 0, periods > 1, false});
    const SharedModel model = model_of(cell, 1e-11);
    const Wide3 point{1, 2, 10};
    const PointValues values = values_at(model, {point}, Order::gradient, Method::mesh);
    const RightPotential right = right_for(cell);
    constexpr Wide step = 1e-3L;
    for (int axis = 0; axis < 3; ++axis) {
      const Wide ahead = right(point + step * identity<Wide>()[axis]),
                 behind = right(point - step * identity<Wide>()[axis]);
      EXPECT_LE(scaled_error(model->solid(), values.field(0)[axis], (behind - ahead) / (2 * step), 1), 1e-6);
      EXPECT_LE(scaled_error(model->solid(), values.gradient(0)[axis][axis],
                             (ahead - 2 * right(point) + behind) / (step * step), 2),
                1e-6);
    }
  }
}

TEST(OpenMesh, SingleDefectsLoseNoDigitsNextToAVacancy) {
  Random random(3);
  for (const double tolerance : every_tolerance) {
    BodySpec spec{random_cell(random, 8, {5, 6, 7})};
    const reference::Ion gone = reference_ions(spec.cell)[0];
    const Vec3 vacancy = orthogonalize(spec.cell.ions[0].at, spec.cell.lattice), added = vacancy + Vec3{0.3, 0.1, 0};
    spec.defects = {{true, vacancy}, {false, added, "K", 0.75}};
    const SharedModel model = model_of(spec, tolerance);
    const auto right = [&, bulk = ewald_of(spec.cell)](const Wide3& point) {
      return bulk(to_reference(point)).potential +
             plain_sum({{gone.at, -gone.charge}, {to_reference(widen(added)), 0.75}}, point);
    };
    EXPECT_LE(worst_by_mesh(model, spec.cell, right, random), 1) << tolerance;
    const Wide3 site{gone.at[0], gone.at[1], gone.at[2]};
    const std::vector<Wide3> near{site, site + Wide3{0x1p-7L, 0, 0}, widen(added), site + widen(spec.cell.lattice[0])};
    const PointValues values = values_at(model, near, Order::potential, Method::mesh);
    EXPECT_EQ(values.on_ion.size(), 2);
    for (int n = 0; n < 4; ++n)
      EXPECT_LE(scaled_error(model->solid(), values.potential(n), right(near[n])), tolerance) << n;
  }
}

TEST(OpenMesh, WideCloudsOfACluster) {
  Random random(4);
  for (const double tolerance : every_tolerance) {
    BodySpec spec{opened(random_cell(random, 8, {5, 6, 7}), {false, false, false})};
    spec.smearing.all = uniform(random, 1.5, 3);
    const auto right = [&](const Wide3& point) {
      return plain_sum(reference_ions(spec.cell), point, *spec.smearing.all);
    };
    EXPECT_LE(worst_by_mesh(model_of(spec, tolerance), spec.cell, right, random), 1) << tolerance;
  }
}

TEST(OpenMesh, HasTheSameBitsOnAnyThreads) {
  Random random(5);
  const SharedModel model = model_of(opened(random_cell(random, 8, {5, 6, 7}), {true, false, false}), 1e-6);
  const Grid grid{{}, {{{0.2, 0, 0}, {0, 0.3, 0}, {0, 0, 0.4}}}, {33, 21, 17}};
  EXPECT_EQ(map_values(model, grid, Order::field, {Backend::cpu, Method::mesh, 1}),
            map_values(model, grid, Order::field, {Backend::cpu, Method::mesh, 5}));
}

}  // namespace
}  // namespace potmap::testing
