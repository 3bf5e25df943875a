// Solid-harmonic moments of weighted points, vectorised over the points.
#include <algorithm>
#include <vector>

#include "kernels/cpu/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/moments.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace potmap::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void add_moments(const MomentBatch& batch, int degree, double* moments) {
  using Tag = hn::CappedTag<double, padding>;
  using Real = hn::Vec<Tag>;
  constexpr int width = static_cast<int>(hn::MaxLanes(Tag())), chains = 4;
  const Tag tag;

  // weight * (x + iy)^m for the current m
  std::array<double, MomentBatch::capacity> power_real = batch.weight, power_imaginary{};
  for (int m = 0; m <= degree; ++m) {
    Real real[max_degree + 1], imaginary[max_degree + 1];
    double coefficients[max_degree + 1];
    for (int l = m; l <= degree; ++l) {
      real[l] = imaginary[l] = hn::Zero(tag);
      coefficients[l] = harmonic_coefficient(l + 1, m);
    }
    for (int first = 0; first < batch.count; first += chains * width) {
      Real z[chains], r2[chains], re[chains], im[chains], current[chains], previous[chains];
#pragma GCC unroll 4
      for (int c = 0; c < chains; ++c) {
        const int at = first + c * width;
        const Real x = hn::LoadU(tag, &batch.x[at]), y = hn::LoadU(tag, &batch.y[at]);
        z[c] = hn::LoadU(tag, &batch.z[at]);
        r2[c] = x * x + y * y + z[c] * z[c];
        re[c] = hn::LoadU(tag, &power_real[at]);
        im[c] = hn::LoadU(tag, &power_imaginary[at]);
        hn::StoreU(re[c] * x - im[c] * y, tag, &power_real[at]);
        hn::StoreU(re[c] * y + im[c] * x, tag, &power_imaginary[at]);
        current[c] = hn::Set(tag, 1.0);
        previous[c] = hn::Zero(tag);
      }
      for (int l = m; l <= degree; ++l) {
        const Real coefficient = hn::Set(tag, coefficients[l]);
        Real sum_real = real[l], sum_imaginary = imaginary[l];
#pragma GCC unroll 4
        for (int c = 0; c < chains; ++c) {
          sum_real = hn::MulAdd(current[c], re[c], sum_real);
          sum_imaginary = hn::MulAdd(current[c], im[c], sum_imaginary);
          const Real next = hn::MulSub(z[c], current[c], coefficient * r2[c] * previous[c]);
          previous[c] = current[c];
          current[c] = next;
        }
        real[l] = sum_real;
        imaginary[l] = sum_imaginary;
      }
    }
    for (int l = m; l <= degree; ++l) {
      double* moment = moments + 2 * std::int64_t{harmonic_index(l, m)};
      moment[0] += hn::GetLane(hn::SumOfLanes(tag, real[l]));
      moment[1] += hn::GetLane(hn::SumOfLanes(tag, imaginary[l]));
    }
  }
}

}  // namespace potmap::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace potmap::simd {
HWY_EXPORT(add_moments);

void add_moments(const MomentBatch& batch, int degree, double* moments) {
  HWY_DYNAMIC_DISPATCH(add_moments)(batch, degree, moments);
}
}  // namespace potmap::simd
#endif
