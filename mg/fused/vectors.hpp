// Highway compiles the kernels once for each instruction set, so this guard toggles along with it.
#if defined(LFA_FUSED_VECTORS) == defined(HWY_TARGET_TOGGLE)
#ifdef LFA_FUSED_VECTORS
#undef LFA_FUSED_VECTORS
#else
#define LFA_FUSED_VECTORS
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
/// What the kernels of the fused path share.
namespace lfa::detail::HWY_NAMESPACE::fused {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
constexpr int lanes = static_cast<int>(hn::MaxLanes(hn::ScalableTag<Real>()));
template <class Real>
using Vec = hn::Vec<hn::ScalableTag<Real>>;

/// Moves a pointer on, unseen by the compiler. It would otherwise share one index among all pointers, which
/// costs an extra micro-operation for each load.
template <class Pointer>
HWY_INLINE void advance(Pointer& pointer, std::ptrdiff_t distance) {
  pointer += distance;
  asm("" : "+r"(pointer));
}

/// The vector that starts at lane `start` of `low`, and goes on in `high`.
template <class Real, int start>
HWY_INLINE Vec<Real> window_of(Vec<Real> low, Vec<Real> high) {
  const hn::ScalableTag<Real> d;
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  const hn::RebindToUnsigned<decltype(d)> bits;
  return hn::BitCast(
      d, hn::Vec<decltype(bits)>{_mm512_alignr_epi32(hn::BitCast(bits, high).raw, hn::BitCast(bits, low).raw,
                                                     start * sizeof(Real) / 4)});
#else
  const hn::RebindToSigned<decltype(d)> whole;
  const auto rotation =
      hn::IndicesFromVec(d, hn::And(hn::Iota(whole, start), hn::Set(whole, lanes<Real> - 1)));
  return hn::TableLookupLanes(hn::IfThenElse(hn::FirstN(d, start), high, low), rotation);
#endif
}

/// Stores the lanes of two vectors in turn.
template <class Real>
HWY_INLINE void store_in_turn(Vec<Real> even, Vec<Real> odd, Real* to) {
  const hn::ScalableTag<Real> d;
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  // Highway takes six shuffles for this.
  if constexpr (sizeof(Real) == 4) {
    const __m512i low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    _mm512_storeu_ps(to, _mm512_permutex2var_ps(even.raw, low, odd.raw));
    return _mm512_storeu_ps(
        to + 16, _mm512_permutex2var_ps(even.raw, _mm512_add_epi32(low, _mm512_set1_epi32(8)), odd.raw));
  }
#endif
  hn::StoreInterleaved2(even, odd, d, to);
}

/// Splits `size` points in their natural order into two halves, which get zeros up to the end of a vector.
template <class Real>
HWY_INLINE void split(Real* points, int size, Real* even, Real* odd) {
  constexpr int n = lanes<Real>;
  const hn::ScalableTag<Real> d;
  if (size % (2 * n) != 0)
    for (int i = 0; i < 2; ++i) hn::StoreU(hn::Zero(d), d, points + size + i * n);
  for (int x = 0; 2 * x < size; x += n) {
    Vec<Real> evens, odds;
    hn::LoadInterleaved2(d, points + 2 * x, evens, odds);
    hn::StoreU(evens, d, even + x);
    hn::StoreU(odds, d, odd + x);
  }
}

/// From `first` to the next aligned address, which is not `first` itself.
HWY_INLINE int to_alignment(const double* first) {
  return lanes<double> -
         static_cast<int>(reinterpret_cast<std::uintptr_t>(first) / sizeof(double) % lanes<double>);
}

}  // namespace lfa::detail::HWY_NAMESPACE::fused
HWY_AFTER_NAMESPACE();

#endif
