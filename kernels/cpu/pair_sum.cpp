// The sum of q/r, vectorised over points. Each point sees the charges in table order, so its bits do not depend on
// which thread or vector it falls into.
#include <algorithm>

#include "kernels/cpu/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/pair_sum.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace potmap::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, padding>;
using Real = hn::Vec<Tag>;
constexpr int width = static_cast<int>(hn::MaxLanes(Tag()));

HWY_INLINE Real constant(double value) { return hn::Set(Tag(), value); }

// From a seed y and e = 1 - r2 y^2, the root is y (1 - e)^(-1/2) = y (1 + e/2 + 3e^2/8 + 5e^3/16 + 35e^4/128 ...).
// A 14-bit seed needs the series to e^3 for full precision, a 12-bit seed to e^4.
HWY_INLINE Real inverse_root_beyond(Real r2, Real limit2) {
  const auto beyond = r2 >= limit2;
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  const Real seed{_mm512_maskz_rsqrt14_pd(beyond.raw, r2.raw)};
  const Real e = hn::NegMulAdd(r2 * seed, seed, constant(1));
  const Real series = hn::MulAdd(hn::MulAdd(constant(5.0 / 16), e, constant(3.0 / 8)), e, constant(0.5));
  return hn::MulAdd(seed * e, series, seed);
#elif HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
  const auto rough = hn::ApproximateReciprocalSqrt(hn::DemoteTo(hn::Rebind<float, Tag>(), r2));
  const Real seed = hn::IfThenElseZero(beyond, hn::PromoteTo(Tag(), rough));
  const Real e = hn::NegMulAdd(r2 * seed, seed, constant(1));
  const Real tail = hn::MulAdd(constant(35.0 / 128), e, constant(5.0 / 16));
  const Real series = hn::MulAdd(hn::MulAdd(tail, e, constant(3.0 / 8)), e, constant(0.5));
  return hn::MulAdd(seed * e, series, seed);
#else
  return hn::IfThenElseZero(beyond, constant(1) / hn::Sqrt(r2));
#endif
}

#define POTMAP_TERM HWY_INLINE
#include "kernels/term.inl"
#undef POTMAP_TERM

/// One vector of points, and where its sums go.
struct Slot {
  Real x, y, z;
  double* out;
  int count;
};

template <int Components, int Slots>
HWY_INLINE void sum_slots(const Plan& plan, const Slot* slots, std::span<const Charge> charges, std::int64_t stride) {
  const Real limit2 = constant(plan.on_ion_radius * plan.on_ion_radius), scale = constant(plan.scale);
  for (std::size_t first = 0; first < charges.size(); first += run_length) {
    Real sums[Slots][Components];
#pragma GCC unroll 10
    for (int n = 0; n < Slots * Components; ++n) sums[n / Components][n % Components] = constant(0);
    for (const Charge& charge : charges.subspan(first, std::min(run_length, charges.size() - first))) {
      const Real x = constant(charge.x), y = constant(charge.y), z = constant(charge.z), q = constant(charge.q);
#pragma GCC unroll 4
      for (int s = 0; s < Slots; ++s)
        add_term<Components>(slots[s].x - x, slots[s].y - y, slots[s].z - z, q, limit2, sums[s]);
    }
#pragma GCC unroll 4
    for (int s = 0; s < Slots; ++s)
#pragma GCC unroll 10
      for (int c = 0; c < Components; ++c) {
        double* out = slots[s].out + c * stride;
        const Real total = hn::MulAdd(scale, sums[s][c], hn::LoadU(Tag(), out));
        if (slots[s].count >= width)
          hn::StoreU(total, Tag(), out);
        else
          hn::BlendedStore(total, hn::FirstN(Tag(), static_cast<std::size_t>(slots[s].count)), Tag(), out);
      }
  }
}

template <int Components, int Slots>
void sum_step(const Plan& plan, const double* numbers, const Step& step, std::span<const Charge> charges,
              const Values& values) {
  Slot slots[Slots];
  int filled = 0;
  const int nx = step.size[0];
  const Vec3 along = plan.axes[0];
  for (int k = 0; k < step.size[2]; ++k)
    for (int j = 0; j < step.size[1]; ++j) {
      Vec3 start;
      if (step.list == absent)
        start = step.origin + numbers[step.coordinates[1] + j] * plan.axes[1] +
                numbers[step.coordinates[2] + k] * plan.axes[2];
      for (int i = 0; i < nx; i += width) {
        Slot& slot = slots[filled++];
        if (step.list == absent) {
          const Real t = hn::LoadU(Tag(), numbers + step.coordinates[0] + i);
          slot.x = hn::MulAdd(t, constant(along.x), constant(start.x));
          slot.y = hn::MulAdd(t, constant(along.y), constant(start.y));
          slot.z = hn::MulAdd(t, constant(along.z), constant(start.z));
        } else {
          const double* x = numbers + step.list + i;
          slot.x = hn::LoadU(Tag(), x);
          slot.y = hn::LoadU(Tag(), x + nx);
          slot.z = hn::LoadU(Tag(), x + nx + nx);
        }
        slot.out = values.data + k * values.slice + j * values.row + i;
        slot.count = nx - i;
        if (filled < Slots) continue;
        sum_slots<Components, Slots>(plan, slots, charges, values.component);
        filled = 0;
      }
    }
  for (int s = 0; s < filled; ++s) sum_slots<Components, 1>(plan, slots + s, charges, values.component);
}

void add_charges(const Plan& plan, const double* numbers, const Step& step, std::span<const Charge> charges,
                 const Values& values) {
  // As many vectors of points at once as the registers hold.
  if (plan.order == Order::potential) return sum_step<1, 4>(plan, numbers, step, charges, values);
  if (plan.order == Order::field) return sum_step<4, 2>(plan, numbers, step, charges, values);
  sum_step<10, 1>(plan, numbers, step, charges, values);
}

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace potmap::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace potmap::simd {
HWY_EXPORT(add_charges);
HWY_EXPORT(target_name);

void add_charges(const Plan& plan, const double* numbers, const Step& step, std::span<const Charge> charges,
                 const Values& values) {
  HWY_DYNAMIC_DISPATCH(add_charges)(plan, numbers, step, charges, values);
}

const char* instruction_set() { return HWY_DYNAMIC_DISPATCH(target_name)(); }
}  // namespace potmap::simd
#endif
