// No guard: kernels.cpp includes this once for each instruction set.
#include <algorithm>
#include <cstring>
#include <type_traits>
#include <utility>

#include "mg/fused/kernels.hpp"
#include "mg/fused/vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace lfa::detail::HWY_NAMESPACE::fused {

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
    f_ = f;
    u_ = u;
    points_ = points;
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

template <class Real, int count, bool measures>
HWY_NOINLINE HWY_FLATTEN void load_rows(const RowBlock& block, const LoadCall<Real>& call, Real* scratch) {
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
void load_by_count(const RowBlock& block, const LoadCall<Real>& call, Real* scratch) {
  if (!call.op->is_cross) return load_rows<Real, 0, measures>(block, call, scratch);
  if (call.op->taps.size() == 5) return load_rows<Real, 5, measures>(block, call, scratch);
  load_rows<Real, 7, measures>(block, call, scratch);
}

template <class Real>
void load_residual(const RowBlock& block, const LoadCall<Real>& call, Real* scratch) {
  (block.squares != nullptr ? load_by_count<Real, true> : load_by_count<Real, false>)(block, call, scratch);
}

}  // namespace lfa::detail::HWY_NAMESPACE::fused
HWY_AFTER_NAMESPACE();
