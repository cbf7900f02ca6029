#include <algorithm>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#include "mg/fused/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mg/fused/transfer_kernels.cpp"
#include "mg/targets.hpp"
// foreach_target.h includes this file again for each instruction set.
#include <hwy/foreach_target.h>
// The order matters.
#include "mg/fused/vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace lfa::detail::HWY_NAMESPACE::fused {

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

/// The residual on one row of the caller's grid, as points in their natural order. A `count` of 5 or 7 is a
/// cross in 2D or 3D; 0 is any operator.
template <class Real, int count>
class ResidualRow {
 public:
  HWY_INLINE explicit ResidualRow(const LoadCall<Real>& call)
      : taps_(call.op->taps.data()),
        size_(count == 0 ? static_cast<int>(call.op->taps.size()) : count),
        scale_(hn::Set(d, call.scale)) {
#pragma GCC unroll 7
    for (int t = 0; t < count; ++t) {
      weights_[t] = scale_ * hn::Set(d, taps_[t].weight);
      offsets_[t] = taps_[t].offset;
    }
  }

  /// Fills points[left, right), and returns their squares. `x` is where u is aligned.
  HWY_INLINE Vec<double> fill(const double* f, const double* u, int left, std::ptrdiff_t x, int right,
                              Real* points, Fetcher& fetcher) {
    f_ = f, u_ = u, points_ = points;
    // The first and the last vector overlap their neighbours, so that no load leaves the row.
    Vec<double> squares = hn::IfThenElseZero(hn::FirstN(d, x - left), plain<1>(left));
    if constexpr (count > 0)
      if (x + n <= right) x = cross(x, right, squares, fetcher);
    for (; count == 0 && x + 4 * n <= right; x += 4 * n, fetcher.step()) squares = squares + plain<4>(x);
    for (; x < right; x += n) {
      const std::ptrdiff_t start = std::min<std::ptrdiff_t>(x, right - n);
      squares = squares + hn::IfThenZeroElse(hn::FirstN(d, x - start), plain<1>(start));
    }
    return squares;
  }

 private:
  static constexpr int n = lanes<double>;
  static constexpr hn::ScalableTag<double> d{};

  HWY_INLINE Vec<double> store(Vec<double> value, std::ptrdiff_t x) const {
    const hn::Rebind<Real, hn::ScalableTag<double>> narrow;
    if constexpr (std::is_same_v<Real, double>)
      hn::StoreU(value, d, points_ + x);
    else
      hn::StoreU(hn::DemoteTo(narrow, value), narrow, points_ + x);
    return value * value;
  }

  template <int vectors>
  HWY_INLINE Vec<double> plain(std::ptrdiff_t x) const {
    Vec<double> values[vectors];
    if constexpr (count > 0) {
      const auto load = [](const double* at) HWY_ATTR { return hn::LoadU(d, at); };
      values[0] = own(f_ + x, load(u_ + x)) + side<1>(u_ + x - 1, load) + side<2>(u_ + x + 1, load);
    } else {
#pragma GCC unroll 4
      for (int i = 0; i < vectors; ++i) values[i] = hn::LoadU(d, f_ + x + i * n);
      for (int t = 0; t < size_; ++t) {
        const Vec<double> weight = hn::Set(d, taps_[t].weight);
        const double* row = u_ + x;
        advance(row, taps_[t].offset);
#pragma GCC unroll 4
        for (int i = 0; i < vectors; ++i)
          values[i] = hn::MulAdd(weight, hn::LoadU(d, row + i * n), values[i]);
      }
#pragma GCC unroll 4
      for (int i = 0; i < vectors; ++i) values[i] = scale_ * values[i];
    }
    Vec<double> squares = store(values[0], x);
#pragma GCC unroll 4
    for (int i = 1; i < vectors; ++i) squares = squares + store(values[i], x + i * n);
    return squares;
  }

  HWY_INLINE Vec<double> own(const double* f, Vec<double> centre) const {
    return hn::MulAdd(scale_, hn::LoadU(d, f), weights_[0] * centre);
  }

  /// What the taps before (1) or after (2) the centre give to the point after or before `u`.
  template <int first, class Load>
  HWY_INLINE Vec<double> side(const double* u, const Load& load) const {
    Vec<double> sum = weights_[first] * load(u);
#pragma GCC unroll 2
    for (int t = first + 2; t < count; t += 2)
      sum = hn::MulAdd(weights_[t], load(u + offsets_[t] + (first == 1 ? 1 : -1)), sum);
    return sum;
  }

  /// A load across two cache lines takes twice as long. Rows have N + 1 points, so for the usual N the taps
  /// before the centre all lie one point short of an aligned address, and those after it one point beyond.
  /// They are summed at those addresses, and the two sums are moved by one lane.
  HWY_INLINE std::ptrdiff_t cross(std::ptrdiff_t x, int right, Vec<double>& squares, Fetcher& fetcher) const {
    const auto load = [](const double* at) HWY_ATTR { return hn::LoadU(d, at); };
    const auto single = [](const double* at) HWY_ATTR { return hn::Set(d, *at); };
    const double* u = u_ + x;
    const double* f = f_ + x;
    Vec<double> before = side<1>(u - 1, single);
    Vec<double> after = side<2>(u, load);
    const auto step = [&](int i, Vec<double> next_after) HWY_ATTR {
      const Vec<double> next_before = side<1>(u + i * n, load);
      squares =
          squares + store(own(f + i * n, load(u + i * n)) + window_of<double, n - 1>(before, next_before) +
                              window_of<double, 1>(after, next_after),
                          x + i * n);
      before = next_before;
      after = next_after;
    };
    for (; x + 5 * n <= right; x += 4 * n, advance(u, 4 * n), advance(f, 4 * n)) {
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) step(i, side<2>(u + (i + 1) * n, load));
      fetcher.step();
    }
    for (; x + 2 * n <= right; x += n, u += n, f += n) step(0, side<2>(u + n, load));
    step(0, side<2>(u + n, single));
    return x + n;
  }

  const CallerTap* taps_;
  int size_;
  Vec<double> scale_;
  Vec<double> weights_[count == 0 ? 1 : count];
  std::array<std::ptrdiff_t, count> offsets_;
  const double* f_ = nullptr;
  const double* u_ = nullptr;
  Real* points_ = nullptr;
};

/// From `first` to the next aligned address, which is not `first` itself.
HWY_INLINE int to_alignment(const double* first) {
  return lanes<double> -
         static_cast<int>(reinterpret_cast<std::uintptr_t>(first) / sizeof(double) % lanes<double>);
}

template <class Real, int count, bool measures>
HWY_NOINLINE HWY_FLATTEN void load_rows(const Block& block, const LoadCall<Real>& call, Real* scratch) {
  const hn::ScalableTag<double> d;
  const int left = block.left;
  const int right = block.right;
  ResidualRow<Real, count> row(call);
  Fetcher fetcher = *block.fetcher;
  for (std::ptrdiff_t j = block.begin; j < block.end; ++j) {
    const double* const u = call.u.row_zero + j * call.u.stride;
    const int aligned = left + to_alignment(u + left);
    Real* const points = scratch + (-aligned & (lanes<double> - 1));
    const Vec<double> squares =
        row.fill(call.f.row_zero + j * call.f.stride, u, left, aligned, right, points, fetcher);
    if (measures) block.squares[j] += hn::GetLane(hn::SumOfLanes(d, squares));
    if (call.out == nullptr) continue;
    if (call.handed != nullptr) {
      Real* const handed = call.handed + j * overlap;
      if (left == overlap) std::memcpy(points, handed, overlap * sizeof(Real));
      std::memcpy(handed, points + right - overlap, overlap * sizeof(Real));
    }
    Real* const out = call.out[j];
    split(points, right, out, out + block.window.half);
    out[0] = 0;
  }
  *block.fetcher = fetcher;
}

template <class Real, bool measures>
void load_by_count(const Block& block, const LoadCall<Real>& call, Real* scratch) {
  if (!call.op->is_cross) return load_rows<Real, 0, measures>(block, call, scratch);
  if (call.op->taps.size() == 5) return load_rows<Real, 5, measures>(block, call, scratch);
  load_rows<Real, 7, measures>(block, call, scratch);
}

template <class Real>
void load_residual(const Block& block, const LoadCall<Real>& call, Real* scratch) {
  (block.squares != nullptr ? load_by_count<Real, true> : load_by_count<Real, false>)(block, call, scratch);
}

/// u += scale · points, on the columns of the block.
template <class Real>
HWY_INLINE void add_to_caller(const Block& block, const Real* points, double* u, double scale) {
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
HWY_FLATTEN void commit(const Block& block, Rows<Real> e, CallerPlane u, double scale, Real* points) {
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
HWY_FLATTEN void interpolate(const Block& block, const CoarsePlanes<Real>& coarse, Rows<Real> e,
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
HWY_NOINLINE HWY_FLATTEN void restrict_rows(const Block& block, Rows<Real> fine, int plane_step,
                                            const CoarsePlanes<Real>& coarse, Real* scratch) {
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
    for (int x = 0; x < cells; x += n) hn::Store(column(half + x), d, odds + x);
    for (int x = 0; x < cells; x += n)
      hn::Store(norm * hn::MulAdd(two, column(x), hn::Load(d, odds + x) + hn::LoadU(d, odds + x - 1)), d,
                points + x);
    Real* const out = coarse.below[j / 2] + (block.window.origin / 2 + first) / 2;
    split(points + first, cells - first, out, out + coarse.half);
    if (first == 0) out[0] = 0;
  }
}

template <class Real>
void restrict_to(const Block& block, Rows<Real> fine, int plane_step, const CoarsePlanes<Real>& coarse,
                 Real* scratch) {
  (plane_step != 0 ? restrict_rows<Real, true> : restrict_rows<Real, false>)(block, fine, plane_step, coarse,
                                                                             scratch);
}

template <class Real>
constexpr TransferKernels<Real> table{load_residual<Real>, commit<Real>, interpolate<Real>,
                                      restrict_to<Real>};

}  // namespace lfa::detail::HWY_NAMESPACE::fused

namespace lfa::detail::HWY_NAMESPACE {
std::pair<TransferKernels<float>, TransferKernels<double>> transfer_tables() {
  return {fused::table<float>, fused::table<double>};
}
}  // namespace lfa::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lfa::detail {

HWY_EXPORT(transfer_tables);

template <class Real>
TransferKernels<Real> transfer_kernels() {
  return std::get<TransferKernels<Real>>(HWY_DYNAMIC_DISPATCH(transfer_tables)());
}

template TransferKernels<float> transfer_kernels();
template TransferKernels<double> transfer_kernels();

}  // namespace lfa::detail
#endif
