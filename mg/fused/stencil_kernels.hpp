// No guard: kernels.cpp includes this once for each instruction set.
#include <algorithm>
#include <utility>

#include "mg/fused/kernels.hpp"
#include "mg/fused/vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace lfa::detail::HWY_NAMESPACE::fused {

/// What every form does with a row of results: it sums their squares, and clears the boundary.
template <class Real, bool measures>
class RowEnds {
 public:
  HWY_INLINE explicit RowEnds(const RowBlock& block) : block_(block), cells_(block.window.n / 2) {}

  HWY_INLINE void begin_row() { squares_ = hn::Zero(d); }
  HWY_INLINE void count(Vec<Real> value, const Real* counted) {
    if (measures) squares_ = hn::MulAdd(value * hn::Load(d, counted), value, squares_);
  }
  /// Puts back the zeros on the boundary and beyond.
  HWY_INLINE void trim(Real* half_row, bool odd) const {
    if (const unsigned rest = static_cast<unsigned>(cells_) % n; HWY_UNLIKELY(rest != 0)) {
      Real* const last = half_row + cells_ - rest;
      hn::Store(hn::IfThenElseZero(hn::FirstN(d, rest), hn::Load(d, last)), d, last);
    }
    if (!odd) half_row[0] = 0;
  }
  HWY_INLINE void end_row(int j) const {
    if (measures) block_.squares[j] += block_.square_weight * hn::GetLane(hn::SumOfLanes(d, squares_));
  }

 private:
  static constexpr int n = lanes<Real>;
  static constexpr hn::ScalableTag<Real> d{};
  const RowBlock& block_;
  int cells_;
  Vec<Real> squares_;
};

/// A point or a cross. Like `AnyForm`, it finds the rows under one half of a row, and adds up some vectors.
template <class Real, int count>
class Cross {
 public:
  static constexpr int width = 4;
  static constexpr int fetch_every = count == 5 ? 4 : 2;  // vectors; tiles in 3D miss more

  HWY_INLINE Cross(const FusedStencil<Real>& stencil, std::ptrdiff_t half)
      : plane_step_(stencil.plane_step), half_(half) {
#pragma GCC unroll 7
    for (int t = 0; t < count; ++t) weights_[t] = hn::Set(d, stencil.weights[t]);
  }

  HWY_INLINE void find(Rows<Real> source, std::ptrdiff_t shift) {
    odd_ = shift != 0;
    rows_[0] = source[0] + shift;
    if constexpr (count > 1) {
      rows_[1] = source[0] + (odd_ ? 0 : half_ - n);
      rows_[2] = source[-1] + shift;
      rows_[3] = source[1] + shift;
    }
    if constexpr (count > 5) {
      rows_[4] = source[-plane_step_] + shift;
      rows_[5] = source[plane_step_] + shift;
    }
  }
  HWY_INLINE Vec<Real> centre(int i) const { return hn::Load(d, rows_[0] + i * n); }
  template <int vectors>
  HWY_INLINE void add(Vec<Real>* values) const {
    if constexpr (count > 1) odd_ ? add_along_x<vectors, true>(values) : add_along_x<vectors, false>(values);
#pragma GCC unroll 4
    for (int i = 0; i < vectors; ++i) {
      values[i] = hn::MulAdd(weights_[0], centre(i), values[i]);
#pragma GCC unroll 4
      for (int t = 3; t < count; ++t)
        values[i] = hn::MulAdd(weights_[t], hn::Load(d, rows_[t - 1] + i * n), values[i]);
    }
  }
  HWY_INLINE void move(int distance) {
#pragma GCC unroll 6
    for (const Real*& row : rows_) advance(row, distance);
  }

 private:
  static constexpr int n = lanes<Real>;
  static constexpr hn::ScalableTag<Real> d{};

  /// Both neighbours lie in the other half. Moving lanes is cheaper than a load across two cache lines.
  template <int vectors, bool odd>
  HWY_INLINE void add_along_x(Vec<Real>* values) const {
    Vec<Real> low = hn::Load(d, rows_[1]);
#pragma GCC unroll 4
    for (int i = 0; i < vectors; ++i) {
      const Vec<Real> high = hn::Load(d, rows_[1] + (i + 1) * n);
      values[i] = hn::MulAdd(weights_[1], odd ? low : window_of<Real, n - 1>(low, high), values[i]);
      values[i] = hn::MulAdd(weights_[2], odd ? window_of<Real, 1>(low, high) : high, values[i]);
      low = high;
    }
  }

  std::ptrdiff_t plane_step_;
  std::ptrdiff_t half_;
  bool odd_ = false;
  Vec<Real> weights_[count];
  std::array<const Real*, count == 1 ? 1 : count - 1> rows_;  // own half, other half, -y, +y, -z, +z
};

template <class Real>
class AnyForm {
 public:
  static constexpr int width = 8;
  static constexpr int fetch_every = 2;

  HWY_INLINE AnyForm(const FusedStencil<Real>& stencil, int half)
      : taps_(stencil.taps.data()), count_(stencil.taps.size()) {
    for (int odd = 0; odd < 2; ++odd)
      for (std::size_t t = 0; t < count_; ++t)
        shifts_[odd][t] = ((odd + taps_[t].dx) & 1) * half + ((odd + taps_[t].dx) >> 1);
  }

  HWY_INLINE void find(Rows<Real> source, std::ptrdiff_t shift) {
    for (std::size_t t = 0; t < count_; ++t) rows_[t] = source[taps_[t].row] + shifts_[shift != 0 ? 1 : 0][t];
    x_ = 0;
  }
  HWY_INLINE Vec<Real> centre(int /*i*/) const { return hn::Zero(d); }
  template <int vectors>
  HWY_INLINE void add(Vec<Real>* values) const {
    for (std::size_t t = 0; t < count_; ++t) {
      const Vec<Real> weight = hn::Set(d, taps_[t].weight);
      const Real* row = rows_[t];
      advance(row, x_);
#pragma GCC unroll 8
      for (int i = 0; i < vectors; ++i)
        values[i] = hn::MulAdd(weight, hn::LoadU(d, row + i * lanes<Real>), values[i]);
    }
  }
  HWY_INLINE void move(int distance) { x_ += distance; }

 private:
  static constexpr hn::ScalableTag<Real> d{};
  const Tap<Real>* taps_;
  std::size_t count_;
  std::ptrdiff_t x_ = 0;
  std::array<std::array<int, most_fused_taps>, 2> shifts_;
  std::array<const Real*, most_fused_taps> rows_;
};

template <class Real, class Sum, bool measures>
HWY_NOINLINE HWY_FLATTEN void apply_by_halves(const RowBlock& block, const StencilCall<Real>& call) {
  constexpr int n = lanes<Real>;
  const hn::ScalableTag<Real> d;
  const std::ptrdiff_t half = block.window.half;
  const int vectors = (block.window.n / 2 + n - 1) / n;
  const Vec<Real> base_weight = hn::Set(d, call.base != nullptr ? call.base_weight : 0);
  const Vec<Real> kept = hn::Set(d, call.measures_change ? 1 : 0);
  const Rows<Real> bases = call.base != nullptr ? call.base : call.source;
  Sum sum(*call.stencil, half);
  RowEnds<Real, measures> ends(block);
  Fetcher fetcher = *block.fetcher;
  for (std::ptrdiff_t j = block.begin, end = block.end; j < end; ++j) {
    const int halves = call.halves[j & 1];
    ends.begin_row();
    for (int left = halves; left != 0; left &= left - 1) {
      const std::ptrdiff_t shift = (left & 1) != 0 ? 0 : half;
      Real* const first = call.out[j] + shift;
      Real* out = first;
      const Real* base = bases[j] + shift;
      const Real* counted = call.counted + shift;
      sum.find(call.source + j, shift);
      const auto compute = [&]<int width>() HWY_ATTR {
        Vec<Real> values[width];
#pragma GCC unroll 8
        for (int i = 0; i < width; ++i) values[i] = base_weight * hn::Load(d, base + i * n);
        sum.template add<width>(values);
#pragma GCC unroll 8
        for (int i = 0; i < width; ++i) {
          ends.count(hn::NegMulAdd(kept, sum.centre(i), values[i]), counted + i * n);
          hn::Store(values[i], d, out + i * n);
        }
#pragma GCC unroll 4
        for (int i = 0; i < width; i += Sum::fetch_every) fetcher.step();
        sum.move(width * n);
        advance(out, width * n);
        advance(base, width * n);
        counted += width * n;
      };
      int todo = vectors;
      for (; todo >= Sum::width; todo -= Sum::width) compute.template operator()<Sum::width>();
      for (; Sum::width > 4 && todo >= 4; todo -= 4) compute.template operator()<4>();
      for (; todo > 0; --todo) compute.template operator()<1>();
      ends.trim(first, shift != 0);
    }
    for (int odd = 0; call.clears_the_rest && odd < 2; ++odd)
      if ((halves >> odd & 1) == 0) {
        Real* out = call.out[j] + odd * half;
        for (int i = 0; i < vectors; ++i, advance(out, n)) hn::Store(hn::Zero(d), d, out);
      }
    ends.end_row(j);
  }
  *block.fetcher = fetcher;
}

/// Both halves at once. Rows with equal weights are added first, and the neighbours along x come from the
/// other half by moving lanes, so each value is loaded once.
template <class Real, bool across_planes, bool measures>
HWY_NOINLINE HWY_FLATTEN void apply_even_box(const RowBlock& block, const StencilCall<Real>& call) {
  constexpr int n = lanes<Real>;
  constexpr int count = across_planes ? 9 : 3;
  const hn::ScalableTag<Real> d;
  const std::ptrdiff_t half = block.window.half;
  const std::ptrdiff_t plane_step = call.stencil->plane_step;
  const int cells = block.window.n / 2;
  const Vec<Real> base_weight = hn::Set(d, call.base != nullptr ? call.base_weight : 0);
  const Rows<Real> bases = call.base != nullptr ? call.base : call.source;
  Vec<Real> weights[8];
#pragma GCC unroll 8
  for (int t = 0; t < 8; ++t) weights[t] = hn::Set(d, call.stencil->weights[t]);
  RowEnds<Real, measures> ends(block);
  Fetcher fetcher = *block.fetcher;
  for (std::ptrdiff_t j = block.begin, end = block.end; j < end; ++j) {
    std::array<const Real*, count> rows;  // by offsets 0, 1, -1 in y, and then in z
#pragma GCC unroll 9
    for (int i = 0; i < count; ++i)
      rows[i] = call.source[j + (i + 1) % 3 - 1 + ((i / 3 + 1) % 3 - 1) * plane_step];
    const Real* const base = bases[j];
    Real* const out = call.out[j];
    // What a vector gives to its own points, and to each of their two neighbours along x.
    const auto shares = [&](std::ptrdiff_t x, Vec<Real>& own, Vec<Real>& side) HWY_ATTR {
      const auto at = [&](int i) HWY_ATTR { return hn::Load(d, rows[i] + x); };
      const auto add = [&](int group, Vec<Real> sum) HWY_ATTR {
        own = hn::MulAdd(weights[2 * group], sum, own);
        side = group == 0 ? weights[1] * sum : hn::MulAdd(weights[2 * group + 1], sum, side);
      };
      own = base_weight * hn::Load(d, base + x);
      add(0, at(0));
      add(1, at(1) + at(2));
      if constexpr (across_planes) {
        add(2, at(3) + at(6));
        add(3, (at(4) + at(5)) + (at(7) + at(8)));
      }
    };
    const auto store = [&](Vec<Real> value, std::ptrdiff_t x) HWY_ATTR {
      ends.count(value, call.counted + x);
      hn::Store(value, d, out + x);
    };
    ends.begin_row();
    Vec<Real> even, even_side, odd, odd_side;
    shares(0, even, even_side);
    shares(half, odd, odd_side);
    store(even + odd_side + window_of<Real, n - 1>(hn::Zero(d), odd_side), 0);
    // Odd points lack one neighbour until the next vector.
    std::ptrdiff_t x = n;
    for (; x < cells; x += n) {
      const Vec<Real> waiting = odd + even_side;
      const Vec<Real> last_even_side = even_side;
      const Vec<Real> last_odd_side = odd_side;
      shares(x, even, even_side);
      shares(half + x, odd, odd_side);
      store(even + odd_side + window_of<Real, n - 1>(last_odd_side, odd_side), x);
      store(waiting + window_of<Real, 1>(last_even_side, even_side), half + x - n);
      fetcher.step();
    }
    store(odd + even_side + window_of<Real, 1>(even_side, hn::Zero(d)), half + x - n);
    ends.trim(out, false);
    ends.trim(out + half, true);
    ends.end_row(j);
  }
  *block.fetcher = fetcher;
}

template <class Real, bool measures>
void apply_form(const RowBlock& block, const StencilCall<Real>& call) {
  const bool flat = call.stencil->plane_step == 0;
  switch (call.stencil->form) {
    case Form::point:
      return apply_by_halves<Real, Cross<Real, 1>, measures>(block, call);
    case Form::cross:
      return flat ? apply_by_halves<Real, Cross<Real, 5>, measures>(block, call)
                  : apply_by_halves<Real, Cross<Real, 7>, measures>(block, call);
    case Form::even_box:
      return flat ? apply_even_box<Real, false, measures>(block, call)
                  : apply_even_box<Real, true, measures>(block, call);
    case Form::any:
      return apply_by_halves<Real, AnyForm<Real>, measures>(block, call);
  }
}

template <class Real>
void apply(const RowBlock& block, const StencilCall<Real>& call) {
  (block.squares != nullptr ? apply_form<Real, true> : apply_form<Real, false>)(block, call);
}

}  // namespace lfa::detail::HWY_NAMESPACE::fused
HWY_AFTER_NAMESPACE();
