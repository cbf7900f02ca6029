// No guard: kernels.cpp includes this once for each instruction set.
#include <type_traits>
#include <utility>

#include "mg/fused/kernels.hpp"
#include "mg/fused/vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace lfa::detail::HWY_NAMESPACE::fused {

/// u += scale · points, on the columns of the block.
template <class Real>
HWY_INLINE void add_to_caller(const RowBlock& block, const Real* points, double* u, double scale) {
  constexpr int n = lanes<double>;
  const hn::ScalableTag<double> d;
  const hn::Rebind<Real, decltype(d)> narrow;
  const int left = block.left;
  const int right = block.right;
  const auto widened = [&](std::ptrdiff_t x) HWY_ATTR {
    if constexpr (std::is_same_v<Real, double>)
      return hn::LoadU(d, points + x);
    else
      return hn::PromoteTo(d, hn::LoadU(narrow, points + x));
  };
  const auto sum = [&](std::ptrdiff_t x)
                       HWY_ATTR { return hn::MulAdd(widened(x), hn::Set(d, scale), hn::LoadU(d, u + x)); };
  // A store across two cache lines is slow, so only the two ends are unaligned. They are read first, so
  // that the overlap is not added twice.
  const Vec<double> head = sum(left);
  const Vec<double> tail = sum(right - n);
  Fetcher fetcher = *block.fetcher;
  std::ptrdiff_t x = left + to_alignment(u + left);
  for (; x + 8 * n <= right; x += 8 * n) {
#pragma GCC unroll 8
    for (int i = 0; i < 8; ++i) hn::Store(sum(x + i * n), d, u + x + i * n);
    fetcher.step();
  }
  for (; x + n <= right; x += n) hn::Store(sum(x), d, u + x);
  *block.fetcher = fetcher;
  hn::StoreU(head, d, u + left);
  hn::StoreU(tail, d, u + right - n);
}

template <class Real>
HWY_FLATTEN void commit(const RowBlock& block, Rows<Real> e, CallerPlane u, double scale, Real* points) {
  const hn::ScalableTag<Real> d;
  const int right = block.right;
  for (int j = block.begin; j < block.end; ++j) {
    const Real* const even = e[j];
    const Real* const odd = even + block.window.half;
    for (int x = 0; 2 * x < right; x += lanes<Real>)
      store_in_turn(hn::Load(d, even + x), hn::Load(d, odd + x), points + 2 * x);
    add_to_caller(block, points, u.row_zero + j * u.stride, scale);
  }
}

template <class Real>
HWY_FLATTEN void interpolate(const RowBlock& block, const CoarsePlanes<Real>& coarse, Rows<Real> e,
                             CallerPlane u, double scale, Real* scratch) {
  constexpr int n = lanes<Real>;
  const hn::ScalableTag<Real> d;
  const int cells = block.right / 2;
  const int origin = block.window.origin / 4;
  const int half = coarse.half;
  Real* const mean = scratch;
  Real* const points = scratch + 2 * block.window.half;
  for (int j = block.begin; j < block.end; ++j) {
    // On a coarse row or plane, the same one counts twice.
    const std::array<const Real*, 4> corners{coarse.below[j / 2] + origin, coarse.below[(j + 1) / 2] + origin,
                                             coarse.above[j / 2] + origin,
                                             coarse.above[(j + 1) / 2] + origin};
    const auto mean_at = [&](int x) HWY_ATTR {
      return hn::Set(d, 0.25) * ((hn::LoadU(d, corners[0] + x) + hn::LoadU(d, corners[1] + x)) +
                                 (hn::LoadU(d, corners[2] + x) + hn::LoadU(d, corners[3] + x)));
    };
    mean[(cells + n - 1) / n * n] = 0;
    for (int x = 0; 2 * x <= cells; x += n) store_in_turn(mean_at(x), mean_at(half + x), mean + 2 * x);
    const auto between = [&](int x) HWY_ATTR {
      return hn::Set(d, 0.5) * (hn::Load(d, mean + x) + hn::LoadU(d, mean + x + 1));
    };
    if (u.row_zero != nullptr) {
      for (int x = block.left / 2 / n * n; x < cells; x += n)
        store_in_turn(hn::Load(d, mean + x), between(x), points + 2 * x);
      add_to_caller(block, points, u.row_zero + j * u.stride, scale);
      continue;
    }
    Real* const even = e[j];
    Real* const odd = even + block.window.half;
    for (int x = 0; x < cells; x += n) {
      hn::Store(hn::Load(d, even + x) + hn::Load(d, mean + x), d, even + x);
      hn::Store(hn::Load(d, odd + x) + between(x), d, odd + x);
    }
  }
}

template <class Real, bool across_planes>
HWY_NOINLINE HWY_FLATTEN void restrict_rows(const RowBlock& block, Rows<Real> fine, int plane_step,
                                            const FusedStencil<Real>* box, const CoarsePlanes<Real>& coarse,
                                            Real* scratch) {
  constexpr int n = lanes<Real>;
  const hn::ScalableTag<Real> d;
  const int half = block.window.half;
  const int first = block.left / 2;
  const int cells = block.right / 2;
  const Vec<Real> two = hn::Set(d, 2);
  const Vec<Real> norm = hn::Set(d, across_planes ? 1.0 / 64 : 1.0 / 16);
  Real* const odds = scratch;
  Real* const points = scratch + 2 * half;
  for (int j = block.begin + block.begin % 2; j < block.end; j += 2) {
    std::array<const Real*, 9> rows;
#pragma GCC unroll 9
    for (int i = 0; i < 9; ++i) rows[i] = fine[j + (i / 3 - 1) * plane_step + i % 3 - 1];
    const auto across_rows = [&](int i, int x) HWY_ATTR {
      return hn::MulAdd(two, hn::Load(d, rows[i + 1] + x),
                        hn::Load(d, rows[i] + x) + hn::Load(d, rows[i + 2] + x));
    };
    const auto column = [&](int x) HWY_ATTR {
      return across_planes ? hn::MulAdd(two, across_rows(3, x), across_rows(0, x) + across_rows(6, x))
                           : across_rows(3, x);
    };
    // The weights at dx = 0 and at dx = ±1 are the box's even and odd ones.
    const auto boxed = [&](int x, int dx) HWY_ATTR {
      const auto at = [&](int i) HWY_ATTR { return hn::Load(d, rows[i] + x); };
      const auto weight = [&](int i) HWY_ATTR { return hn::Set(d, box->weights[i + dx]); };
      const Vec<Real> own = hn::MulAdd(weight(0), at(4), weight(2) * (at(3) + at(5)));
      if (!across_planes) return own;
      return hn::MulAdd(weight(6), (at(0) + at(2)) + (at(6) + at(8)),
                        hn::MulAdd(weight(4), at(1) + at(7), own));
    };
    const auto beside = [&](int x) HWY_ATTR { return hn::Load(d, odds + x) + hn::LoadU(d, odds + x - 1); };
    if (box == nullptr) {
      for (int x = 0; x < cells; x += n) hn::Store(column(half + x), d, odds + x);
      for (int x = 0; x < cells; x += n)
        hn::Store(norm * hn::MulAdd(two, column(x), beside(x)), d, points + x);
    } else {
      for (int x = 0; x < cells; x += n) hn::Store(boxed(half + x, 1), d, odds + x);
      for (int x = 0; x < cells; x += n) hn::Store(boxed(x, 0) + beside(x), d, points + x);
    }
    Real* const out = coarse.below[j / 2] + (block.window.origin / 2 + first) / 2;
    split(points + first, cells - first, out, out + coarse.half);
    if (first == 0) out[0] = 0;
  }
}

template <class Real>
void restrict_to(const RowBlock& block, Rows<Real> fine, int plane_step, const FusedStencil<Real>* box,
                 const CoarsePlanes<Real>& coarse, Real* scratch) {
  (plane_step != 0 ? restrict_rows<Real, true> : restrict_rows<Real, false>)(block, fine, plane_step, box,
                                                                             coarse, scratch);
}

}  // namespace lfa::detail::HWY_NAMESPACE::fused
HWY_AFTER_NAMESPACE();
