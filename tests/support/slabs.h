#pragma once

#include <algorithm>

#include "host/cell/lattice.h"
#include "tests/support/crystals.h"

/// Thick slabs by Parry's sum, as the right values for half-infinite crystals.
namespace potmap::testing {

/// The ions with low <= miller . x <= high as a slab for Parry's sum, with its cell found by plain search.
/// With `anchors`, each ion goes by that point of its own instead.
struct Slab {
  Slab(const Cell& cell, const Int3& miller, double low, double high, const std::vector<Fractional>& anchors = {}) {
    std::vector<Int3> steps;
    steps.reserve(std::size_t{13} * 13 * 13);
    for (int n = 0; n < 13 * 13 * 13; ++n) steps.push_back(unflatten(n, {13, 13, 13}) - Int3{6, 6, 6});
    const WideBasis lattice = widen(cell.lattice);
    std::sort(steps.begin(), steps.end(),
              [&](const Int3& u, const Int3& v) { return norm(combine(u, lattice)) < norm(combine(v, lattice)); });
    const auto first = [&](const auto& wanted) { return *std::find_if(steps.begin(), steps.end(), wanted); };
    const Int3 along = first([&](const Int3& n) { return n != Int3{} && dot(n, miller) == 0; });
    const Int3 up = first([&](const Int3& n) { return dot(n, miller) == 1; });
    a = combine(along, lattice);
    b = combine(first([&](const Int3& n) { return cross(along, n) == (determinant(lattice) > 0 ? miller : -miller); }),
                lattice);
    for (const Ion& ion : cell.ions) {
      const double level = phase_of(miller, anchors.empty() ? ion.at : anchors[&ion - cell.ions.data()]);
      for (auto n = std::llround(std::ceil(low - level - 1e-9)); static_cast<double>(n) <= high - level + 1e-9; ++n)
        ions.push_back({to_reference(combine(widen(numbers_of(ion.at)) + widen(n * up), lattice)), ion.charge});
    }
  }
  [[nodiscard]] Wide operator()(const Wide3& point) const {
    return reference::slab(to_reference(a), to_reference(b), ions, to_reference(point));
  }
  [[nodiscard]] Wide height_of(const reference::Ion& ion) const {
    return dot(unit(cross(a, b)), Wide3{ion.at[0], ion.at[1], ion.at[2]});
  }

  /// Shares a charge among the outermost ions on one side (+1 or -1), to that depth, in proportion to |q|.
  void charge_layer(int side, Wide charge, Wide depth = 1e-8L) {
    Wide top = -1e30L, magnitudes = 0;
    for (const reference::Ion& ion : ions) top = std::max(top, side * height_of(ion));
    const auto on_top = [&](const reference::Ion& ion) { return side * height_of(ion) > top - depth; };
    for (const reference::Ion& ion : ions) magnitudes += on_top(ion) ? std::abs(ion.charge) : 0;
    for (reference::Ion& ion : ions) ion.charge += on_top(ion) ? charge * std::abs(ion.charge) / magnitudes : 0;
  }
  /// The dipole over the thickness, for a slab of whole repeats.
  [[nodiscard]] Wide bound_charge(Wide thickness) const {
    Wide dipole = 0;
    for (const reference::Ion& ion : ions) dipole += ion.charge * height_of(ion);
    return dipole / thickness;
  }

  Wide3 a, b;
  std::vector<reference::Ion> ions;
};

/// So many repeats under a cut that its far side no longer matters, with that side compensated.
/// The charge that the top needs is left to the caller.
struct ThickSlab : Slab {
  ThickSlab(const Cell& cell, const Int3& miller, double at, const std::vector<Fractional>& anchors = {})
      : ThickSlab(cell, miller, at, anchors, norm(combine(miller, dual(widen(cell.lattice))))) {}

  Wide needed;  ///< on the top, per cell

 private:
  ThickSlab(const Cell& cell, const Int3& miller, double at, const std::vector<Fractional>& anchors, Wide per_length)
      : Slab(cell, miller, at - repeats_for(cell, miller, per_length) + 1e-7, at, anchors),
        needed(-bound_charge(repeats_for(cell, miller, per_length) / per_length)) {
    charge_layer(-1, -needed);
  }
  static double repeats_for(const Cell& cell, const Int3& miller, Wide per_length) {
    return static_cast<double>(std::ceil((12 + 6 * norm(Slab(cell, miller, 0, 0).b)) * per_length));
  }
};

/// Points from 8 A below the cut to 8 A above it, far and wide along it.
inline std::vector<Wide3> points_around(Random& random, const Cell& cell, const Int3& miller, double at, int count) {
  const Vec3 normal = combine(miller, dual(cell.lattice));
  std::vector<Wide3> points = random_points(random, count, 30);
  for (Wide3& point : points)
    point += widen((uniform(random, -8, 8) + (at - dot(narrow(point), normal)) / norm(normal)) * unit(normal));
  return points;
}

inline Int3 random_face(Random& random) {
  const Int3 miller{whole(random, -2, 2), whole(random, -2, 2), whole(random, -2, 2)};
  return miller == Int3{} ? Int3{0, 0, 1} : coprime(miller);
}

/// The model's potential against a bare sum, to the model's tolerance.
inline void expect_potentials(const SharedModel& model, const std::function<Wide(const Wide3&)>& right,
                              const std::vector<Wide3>& points) {
  const PointValues values = values_at(model, points);
  for (int n = 0; n < values.points; ++n)
    EXPECT_LE(scaled_error(model->solid(), values.potential(n), right(points[n])), model->tolerance())
        << show(narrow(points[n]));
}

}  // namespace potmap::testing
