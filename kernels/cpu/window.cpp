// Between points and a mesh, through its window. Vectors run along the mesh's rows.
#include <algorithm>
#include <cmath>

#include "kernels/cpu/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/window.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace potmap::simd::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, padding>;
using Real = hn::Vec<Tag>;
constexpr int width = static_cast<int>(hn::MaxLanes(Tag()));

HWY_INLINE Real all(double value) { return hn::Set(Tag(), value); }

/// For several axes or points at once, whose chains of multiply-adds then overlap.
template <int Axes>
HWY_INLINE void fill_weights(const MeshLayout& layout, const double* fractions, Weights* weights) {
  const EvenPolynomial& window = layout.window;
  for (int first = 0; first < layout.width; first += width) {
    const Real a = hn::Iota(Tag(), first);
    Real u[Axes], sums[Axes];
#pragma GCC unroll 8
    for (int axis = 0; axis < Axes; ++axis) {
      const Real x = (a + all(1 - fractions[axis] - layout.width / 2.0)) * all(layout.per_half_width);
      u[axis] = hn::MulSub(x + x, x, all(1));
      sums[axis] = all(0);
    }
    for (int n = 0; n < window.terms; ++n)
#pragma GCC unroll 8
      for (int axis = 0; axis < Axes; ++axis) sums[axis] = hn::MulAdd(sums[axis], u[axis], all(window.coefficients[n]));
#pragma GCC unroll 8
    for (int axis = 0; axis < Axes; ++axis)
      hn::StoreU(hn::IfThenElseZero(a < all(layout.width), sums[axis]), Tag(), &weights[axis][first]);
  }
}

HWY_INLINE double weighted_sum(const MeshLayout& layout, const double* corner, const Weights* weights) {
  Real total = all(0);
  for (int a = 0; a < layout.width; a += width) {
    Real column = all(0);
    for (int c = 0; c < layout.width; ++c) {
      const double* row = corner + c * layout.slice + a;
      Real even = all(0), odd = all(0);
      for (int b = 0; b < layout.width; b += 2, row += 2 * layout.row) {  // an odd width ends in a zero weight
        even = hn::MulAdd(all(weights[1][b]), hn::LoadU(Tag(), row), even);
        odd = hn::MulAdd(all(weights[1][b + 1]), hn::LoadU(Tag(), row + layout.row), odd);
      }
      column = hn::MulAdd(all(weights[2][c]), even + odd, column);
    }
    total = hn::MulAdd(hn::LoadU(Tag(), &weights[0][a]), column, total);
  }
  return hn::GetLane(hn::SumOfLanes(Tag(), total));
}

Vec3 position_of(const Plan& plan, const double* numbers, const Step& step, int i, int j, int k) {
  if (step.list) {
    const double* x = numbers + *step.list + i;
    return {x[0], x[step.size[0]], x[std::int64_t{2} * step.size[0]]};
  }
  const Vec3 along{numbers[step.coordinates[0] + i], numbers[step.coordinates[1] + j],
                   numbers[step.coordinates[2] + k]};
  return step.origin + combine(along, plan.axes);
}

/// Points that wait to be read from their lines, until there are enough to keep the multipliers busy.
class LineReader {
 public:
  LineReader(const MeshLayout& layout, int components, std::int64_t from_component, std::int64_t to_component)
      : layout_(layout), components_(components), from_component_(from_component), to_component_(to_component) {}

  HWY_INLINE void add(const double* first_node, double fraction, double* out) {
    __builtin_prefetch(first_node);
    __builtin_prefetch(first_node + layout_.width / 2);
    __builtin_prefetch(first_node + layout_.width - 1);
    first_nodes_[count_] = first_node;
    fractions_[count_] = fraction;
    outs_[count_] = out;
    if (++count_ == group) flush();
  }

  void flush() {
    Weights weights[group];
    fill_weights<group>(layout_, fractions_, weights);
    const int last = (layout_.width - 1) / width * width;
    const auto in_window = hn::FirstN(Tag(), static_cast<std::size_t>(layout_.width - last));  // the rest may be NaN
    for (int c = 0; c < components_; ++c)
      for (int n = 0; n < count_; ++n) {
        const double* nodes = first_nodes_[n] + c * from_component_;
        Real sum = hn::IfThenElseZero(in_window, hn::LoadU(Tag(), nodes + last)) * hn::LoadU(Tag(), &weights[n][last]);
        for (int a = 0; a < last; a += width)
          sum = hn::MulAdd(hn::LoadU(Tag(), nodes + a), hn::LoadU(Tag(), &weights[n][a]), sum);
        outs_[n][c * to_component_] = hn::GetLane(hn::SumOfLanes(Tag(), sum));
      }
    count_ = 0;
  }

 private:
  static constexpr int group = 7;  ///< their arguments and sums, and a coefficient, fit in 16 registers

  const MeshLayout& layout_;
  int components_, count_ = 0;
  std::int64_t from_component_, to_component_;
  const double* first_nodes_[group]{};
  double fractions_[group]{};
  double* outs_[group]{};
};
}  // namespace

void interpolate_lines(const Plan& plan, const double* numbers, const Step& step, const Values& from,
                       const Values& to) {
  const std::array<std::int64_t, 3> strides{1, to.row, to.slice};
  const int inner = step.axis == 0 ? 1 : 0, outer = step.axis == 2 ? 1 : 2, period = step.lines.period;
  const std::int32_t* first_value = &plan.indices[step.lines.first_values];
  const double* start = numbers + step.lines.starts;
  LineReader reader(plan.mesh->layout, component_count(plan.order), from.component, to.component);
  for (int b = 0; b < step.size[outer]; ++b)
    for (int a = 0; a < step.size[inner]; ++a, ++first_value, ++start)
      for (int n = 0; n < step.size[step.axis]; ++n) {
        const double t = *start + n * step.lines.step, whole = std::floor(t);
        int node = static_cast<int>(whole);
        if (period > 0 && (node < 0 || node >= period)) node = (node % period + period) % period;
        reader.add(from.data + *first_value + node, t - whole,
                   to.data + a * strides[inner] + b * strides[outer] + n * strides[step.axis]);
      }
  reader.flush();
}

void window_weights(const MeshLayout& layout, double fraction, Weights* weights) {
  fill_weights<1>(layout, &fraction, weights);
}

void interpolate_mesh(const Plan& plan, const double* numbers, const Step& step, const Values& to) {
  const MeshLayout& layout = plan.mesh->layout;
  const std::array<std::int64_t, 3> strides{1, layout.row, layout.slice};
  Weights weights[3]{};
  for (int k = 0; k < step.size[2]; ++k)
    for (int j = 0; j < step.size[1]; ++j)
      for (int i = 0; i < step.size[0]; ++i) {
        const Vec3 at = position_of(plan, numbers, step, i, j, k);
        const double* corner = plan.mesh->nodes;
        double fractions[3];
        for (int axis = 0; axis < 3; ++axis) {
          const double* to_steps = layout.to_steps[axis];
          const double t = step.mesh_origin[axis] + dot(Vec3{to_steps[0], to_steps[1], to_steps[2]}, at);
          const int node = static_cast<int>(std::floor(t)) % layout.period[axis];
          fractions[axis] = t - std::floor(t);
          corner += (node < 0 ? node + layout.period[axis] : node) * strides[axis];
        }
        fill_weights<3>(layout, fractions, weights);
        for (int c = 0; c < component_count(plan.order); ++c)
          to.data[c * to.component + k * to.slice + j * to.row + i] =
              weighted_sum(layout, corner + c * layout.component, weights);
      }
}

void spread(const MeshLayout& layout, double* corner, const Vec3& fractions, double q, int first, int end) {
  Weights weights[3];
  const double each[3]{fractions.x, fractions.y, fractions.z};
  fill_weights<3>(layout, each, weights);
  const int size = layout.width;  // local copies, which the stores cannot alias
  const std::int64_t row_stride = layout.row, slice_stride = layout.slice;
  for (int c = first; c < end; ++c)
    for (int a = 0; a < size; a += width) {
      const Real factors = all(q * weights[2][c]) * hn::LoadU(Tag(), &weights[0][a]);
      double* row = corner + c * slice_stride + a;
      for (int b = 0; b < size; ++b, row += row_stride)
        hn::StoreU(hn::MulAdd(all(weights[1][b]), factors, hn::LoadU(Tag(), row)), Tag(), row);
    }
}

}  // namespace potmap::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace potmap::simd {
HWY_EXPORT(window_weights);
HWY_EXPORT(interpolate_mesh);
HWY_EXPORT(interpolate_lines);
HWY_EXPORT(spread);

Weights window_weights(const MeshLayout& layout, double fraction) {
  Weights weights{};
  HWY_DYNAMIC_DISPATCH(window_weights)(layout, fraction, &weights);
  return weights;
}

void interpolate_mesh(const Plan& plan, const double* numbers, const Step& step, const Values& to) {
  HWY_DYNAMIC_DISPATCH(interpolate_mesh)(plan, numbers, step, to);
}

void interpolate_lines(const Plan& plan, const double* numbers, const Step& step, const Values& from,
                       const Values& to) {
  HWY_DYNAMIC_DISPATCH(interpolate_lines)(plan, numbers, step, from, to);
}

void spread(const MeshLayout& layout, double* corner, const Vec3& fractions, double q, int first, int end) {
  HWY_DYNAMIC_DISPATCH(spread)(layout, corner, fractions, q, first, end);
}
}  // namespace potmap::simd
#endif
