// The vectorised loops, compiled once per instruction set and chosen at run time.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kernels/plan.h"

// The loops keep vectors in arrays and structs, so the compiler must know their size. ARM64 therefore takes NEON.
// This header comes before Highway's.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

namespace potmap::simd {

/// Doubles that a loop may read past the end of an array: the widest vector.
inline constexpr int padding = 8;

/// Charges are summed in runs, and the runs added up, which keeps the rounding of long tables small.
inline constexpr std::size_t run_length = 256;

/// The name of the instruction set chosen on this machine.
const char* instruction_set();

/// Values of a step: component c of point (i, j, k) is at data[c * component + k * slice + j * row + i].
struct Values {
  double* data;
  std::int64_t row, slice, component;

  [[nodiscard]] Values from_node(std::int64_t first) const { return {data + first, row, slice, component}; }
  [[nodiscard]] Values from_slice(int k) const { return from_node(k * slice); }
};

/// Adds scale * sum of q/r, with the plan's derivatives, to the values. `numbers` is a padded copy of plan.numbers.
void add_charges(const Plan& plan, const double* numbers, const Step& step, std::span<const Charge> charges,
                 const Values& values);

inline constexpr int most_short_range_points = 1 << 14;
/// The same for the potential of a complement on a grid, whose coordinates rise. It skips the terms beyond the radius.
void add_short_range(const Plan& plan, const double* numbers, const Step& step, std::span<const Charge> charges,
                     const Values& values, Scratch& scratch);

/// c = a b. Entry (r, m) of a is a[r * a_row + m * a_column]; b and c have unit column stride.
struct Product {
  const double* a;
  const double* b;
  double* c;
  int rows, inner, columns;
  std::int64_t a_row, a_column, b_row, c_row;
};
void multiply(const Product& product);

/// to[c * to_row + r] = from[r * from_row + c]
void transpose(const double* from, std::int64_t from_row, std::int64_t rows, std::int64_t columns, double* to,
               std::int64_t to_row);

/// Evaluates the polynomial through the values of the grid `parent` at the points of the list `step`.
void interpolate_list(const double* numbers, const Step& parent, const Values& from, const Step& step, const Values& to,
                      int components);

/// A mesh's weights W(a, t) for a from 0 on, given frac(t). They are zero from the window's width to the widest.
using Weights = std::array<double, widest_window>;
Weights window_weights(const MeshLayout& layout, double fraction);

/// Sets a step's values to those of the plan's mesh at its points.
void interpolate_mesh(const Plan& plan, const double* numbers, const Step& step, const Values& to);

/// Sets a step's values to its parent's, read along its WindowLines.
void interpolate_lines(const Plan& plan, const double* numbers, const Step& step, const Values& from, const Values& to);

/// Adds q W(a, t_x) W(b, t_y) W(c, t_z) to the nodes from `corner` on, for c from `first` to before `end`.
void spread(const MeshLayout& layout, double* corner, const Vec3& fractions, double q, int first, int end);

/// Weighted points inside the unit ball. Entries from `count` to the end of its granule must be finite, with zero
/// weight.
struct MomentBatch {
  static constexpr int capacity = 512;
  static constexpr int granule = 4 * padding;
  std::array<double, capacity> x, y, z, weight;
  int count = 0;
};

inline constexpr int max_degree = 96;

/// The recurrence of the monic solid harmonics Q_lm (x + iy)^m: Q_l = z Q_(l-1) - coefficient r^2 Q_(l-2), Q_m = 1.
constexpr double harmonic_coefficient(int l, int m) {
  return static_cast<double>((l - 1) * (l - 1) - m * m) / ((2 * l - 1) * (2 * l - 3));
}
constexpr int harmonic_index(int l, int m) { return l * (l + 1) / 2 + m; }

/// Adds the sum of weight * Q_lm (x + iy)^m to moments[2 * harmonic_index(l, m)] (real) and the next (imaginary).
void add_moments(const MomentBatch& batch, int degree, double* moments);

}  // namespace potmap::simd
