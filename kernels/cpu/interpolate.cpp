// Interpolation from a parent step: a small matrix product for a grid, a tensor polynomial for a list.
#include <algorithm>
#include <tuple>

#include "kernels/cpu/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/interpolate.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace potmap::simd::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, padding>;
using Real = hn::Vec<Tag>;
constexpr int width = static_cast<int>(hn::MaxLanes(Tag()));

HWY_INLINE void store_first(Real value, int count, double* out) {
  if (count >= width)
    hn::StoreU(value, Tag(), out);
  else
    hn::BlendedStore(value, hn::FirstN(Tag(), static_cast<std::size_t>(count)), Tag(), out);
}

template <int Rows, int Vectors>
HWY_INLINE void multiply_tile(const Product& p, int row, int column) {
  Real sums[Rows][Vectors];
#pragma GCC unroll 16
  for (int n = 0; n < Rows * Vectors; ++n) sums[n / Vectors][n % Vectors] = hn::Zero(Tag());
  const double* a = p.a + row * p.a_row;
  const double* b = p.b + column;
  for (int m = 0; m < p.inner; ++m, a += p.a_column, b += p.b_row) {
    if constexpr (Rows == 8) {  // the rows of a mesh are too far apart for the processor to foresee the next tile's
      __builtin_prefetch(b + std::int64_t{2} * width);
      __builtin_prefetch(b + std::int64_t{3} * width);
    }
#pragma GCC unroll 8
    for (int r = 0; r < Rows; ++r) {
      const Real factor = hn::Set(Tag(), a[r * p.a_row]);
#pragma GCC unroll 2
      for (std::int64_t v = 0; v < Vectors; ++v)
        sums[r][v] = hn::MulAdd(factor, hn::LoadU(Tag(), b + v * width), sums[r][v]);
    }
  }
#pragma GCC unroll 8
  for (int r = 0; r < Rows; ++r)
#pragma GCC unroll 2
    for (int v = 0; v < Vectors; ++v) {
      const int first = column + v * width;
      store_first(sums[r][v], p.columns - first, p.c + (row + r) * p.c_row + first);
    }
}

template <int Rows>
HWY_INLINE void multiply_rows(const Product& p, int row) {
  int column = 0;
  for (; column + width < p.columns; column += 2 * width) multiply_tile<Rows, 2>(p, row, column);
  if (column < p.columns) multiply_tile<Rows, 1>(p, row, column);
}

/// basis[i] = weight_i * the product over j != i of (t - node_j), from running products on either side.
HWY_INLINE void lagrange_basis(Real t, const double* nodes, int count, Real* basis) {
  Real product = hn::Set(Tag(), 1.0);
  for (int i = 0; i < count; ++i) {
    basis[i] = product * hn::Set(Tag(), nodes[count + i]);
    product = product * (t - hn::Set(Tag(), nodes[i]));
  }
  product = hn::Set(Tag(), 1.0);
  for (int i = count - 1; i >= 0; --i) {
    basis[i] = basis[i] * product;
    product = product * (t - hn::Set(Tag(), nodes[i]));
  }
}

/// The sum of values[i + nx (j + ny k)] x[i] y[j] z[k], with one accumulator for each i.
HWY_INLINE Real contract(const double* values, const std::array<int, 3>& size, const Real (*basis)[max_nodes]) {
  Real total = hn::Zero(Tag());
  constexpr int group = 8;
  for (int first = 0; first < size[0]; first += group) {
    Real sums[group];
#pragma GCC unroll 8
    for (Real& sum : sums) sum = hn::Zero(Tag());
    const double* row = values + first;
    for (int k = 0; k < size[2]; ++k)
      for (int j = 0; j < size[1]; ++j, row += size[0]) {
        const Real factor = basis[1][j] * basis[2][k];
#pragma GCC unroll 8
        for (int i = 0; i < group; ++i) sums[i] = hn::MulAdd(factor, hn::Set(Tag(), row[i]), sums[i]);
      }
#pragma GCC unroll 8
    for (int i = 0; i < group; ++i)
      if (first + i < size[0]) total = hn::MulAdd(basis[0][first + i], sums[i], total);
  }
  return total;
}
}  // namespace

void multiply(const Product& product) {
  const Product p = product;  // a local copy cannot alias the stores, so its fields stay in registers
  int row = 0;
  if constexpr (width == 8)  // with vectors this wide come 32 registers
    for (; row + 8 <= p.rows; row += 8) multiply_rows<8>(p, row);
  for (; row + 6 <= p.rows && p.rows - row != 8; row += 6) multiply_rows<6>(p, row);
  for (; row + 4 <= p.rows; row += 4) multiply_rows<4>(p, row);
  for (; row + 2 <= p.rows; row += 2) multiply_rows<2>(p, row);
  for (; row < p.rows; ++row) multiply_rows<1>(p, row);
}

// In squares of two by two, where the vectors allow it.
void transpose(const double* from, std::int64_t from_row, std::int64_t rows, std::int64_t columns, double* to,
               std::int64_t to_row) {
  std::int64_t r = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::FixedTag<double, 2> pair;
  for (; r + 1 < rows; r += 2) {
    const double *upper = from + r * from_row, *lower = upper + from_row;
    std::int64_t c = 0;
    for (; c + 1 < columns; c += 2) {
      const auto a = hn::LoadU(pair, upper + c), b = hn::LoadU(pair, lower + c);
      hn::StoreU(hn::InterleaveLower(pair, a, b), pair, to + c * to_row + r);
      hn::StoreU(hn::InterleaveUpper(pair, a, b), pair, to + (c + 1) * to_row + r);
    }
    if (c < columns) std::tie(to[c * to_row + r], to[c * to_row + r + 1]) = std::pair(upper[c], lower[c]);
  }
#endif
  for (; r < rows; ++r)
    for (std::int64_t c = 0; c < columns; ++c) to[c * to_row + r] = from[r * from_row + c];
}

void interpolate_list(const double* numbers, const Step& parent, const Values& from, const Step& step, const Values& to,
                      int components) {
  const int count = step.size[0];
  for (int first = 0; first < count; first += width) {
    Real basis[3][max_nodes];
    for (int axis = 0; axis < 3; ++axis) {
      const Real at = hn::LoadU(Tag(), numbers + *step.list + std::int64_t{axis} * count + first);
      lagrange_basis(at - hn::Set(Tag(), parent.origin[axis]), numbers + parent.coordinates[axis], parent.size[axis],
                     basis[axis]);
    }
    for (int c = 0; c < components; ++c)
      store_first(contract(from.data + c * from.component, parent.size, basis), count - first,
                  to.data + c * to.component + first);
  }
}

}  // namespace potmap::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace potmap::simd {
HWY_EXPORT(multiply);
HWY_EXPORT(transpose);
HWY_EXPORT(interpolate_list);

void multiply(const Product& product) { HWY_DYNAMIC_DISPATCH(multiply)(product); }

void transpose(const double* from, std::int64_t from_row, std::int64_t rows, std::int64_t columns, double* to,
               std::int64_t to_row) {
  HWY_DYNAMIC_DISPATCH(transpose)(from, from_row, rows, columns, to, to_row);
}

void interpolate_list(const double* numbers, const Step& parent, const Values& from, const Step& step, const Values& to,
                      int components) {
  HWY_DYNAMIC_DISPATCH(interpolate_list)(numbers, parent, from, step, to, components);
}
}  // namespace potmap::simd
#endif
