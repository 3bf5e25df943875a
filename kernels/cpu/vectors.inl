// The terms of term.inl for vectors. It is included once for each instruction set, inside that one's namespace.

#define POTMAP_EACH(...) _Pragma("GCC unroll 4") for (int n = 0; n < Count; ++n) __VA_ARGS__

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

/// Several vectors that go through each operation together, since a polynomial is one long chain of them.
template <int Count>
struct Vectors {
  Real part[Count];

  HWY_INLINE Vectors() {}  // NOLINT: GCC would compile a defaulted one for the plain instruction set
  HWY_INLINE explicit Vectors(double value) { POTMAP_EACH(part[n] = constant(value)); }
  HWY_INLINE Vectors operator+(Vectors other) const {
    POTMAP_EACH(other.part[n] = part[n] + other.part[n]);
    return other;
  }
  HWY_INLINE Vectors operator-(Vectors other) const {
    POTMAP_EACH(other.part[n] = part[n] - other.part[n]);
    return other;
  }
  HWY_INLINE Vectors operator*(Vectors other) const {
    POTMAP_EACH(other.part[n] = part[n] * other.part[n]);
    return other;
  }
};

template <int Count>
HWY_INLINE Vectors<Count> inverse_root_beyond(Vectors<Count> r2, Vectors<Count> limit2) {
  POTMAP_EACH(r2.part[n] = inverse_root_beyond(r2.part[n], limit2.part[n]));
  return r2;
}

template <int Count>
HWY_INLINE Vectors<Count> if_below(Vectors<Count> a, Vectors<Count> b, Vectors<Count> yes, Vectors<Count> no) {
  POTMAP_EACH(no.part[n] = hn::IfThenElse(a.part[n] < b.part[n], yes.part[n], no.part[n]));
  return no;
}

#define POTMAP_TERM HWY_INLINE
#include "kernels/term.inl"
#undef POTMAP_TERM

/// Adds scale * sum to the first `count` values at `out`.
HWY_INLINE void add_to(double* out, int count, Real scale, Real sum) {
  const Real total = hn::MulAdd(scale, sum, hn::LoadU(Tag(), out));
  if (count >= width)
    hn::StoreU(total, Tag(), out);
  else
    hn::BlendedStore(total, hn::FirstN(Tag(), static_cast<std::size_t>(count)), Tag(), out);
}
