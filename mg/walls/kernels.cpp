#include "mg/walls/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mg/walls/kernels.cpp"
#include "lfa/numerics/targets.hpp"
// foreach_target.h includes this file again for each instruction set.
#include <hwy/foreach_target.h>
// The order matters.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lfa::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, Stretch::step>;
using Lanes = hn::Vec<Tag>;
constexpr int lanes = static_cast<int>(hn::MaxLanes(Tag()));

double short_sum(const VaryingSum& sum) {
  double squares = 0;
  for (int x = sum.begin; x < sum.end; ++x) {
    if (sum.parity >= 0 && x % 2 != sum.parity) continue;
    double value = sum.base != nullptr ? sum.base[x] : 0;
    for (int t = 0; t < sum.count; ++t) value -= sum.weights[t][x] * sum.taps[t][x];
    sum.out[x] = (sum.adds ? sum.out[x] : 0) + sum.factor * (sum.scale != nullptr ? sum.scale[x] : 1) * value;
    squares += sum.out[x] * sum.out[x];
  }
  return squares;
}

/// 1 in the lanes of the vector at x that are written, and else 0.
HWY_INLINE Lanes colour_at(int x, int parity) {
  HWY_ALIGN static constexpr double alternating[] = {1, 0, 1, 0, 1, 0, 1, 0, 1};
  return parity < 0 ? hn::Set(Tag(), 1) : hn::LoadU(Tag(), alternating + (x + parity) % 2);
}

/// The vectors at from ≤ x < to. A `fixed` count of taps keeps them in registers; 0 takes any. `written` is 1
/// in the lanes that change.
template <int fixed, bool constant>
HWY_NOINLINE Lanes sum_vectors(const VaryingSum& sum, int from, int to, Lanes written) {
  const Tag d;
  const int count = fixed > 0 ? fixed : sum.count;
  const double* taps[fixed > 0 ? fixed : 27];
  const double* weights[fixed > 0 ? fixed : 27];
  Lanes constants[fixed > 0 && constant ? fixed : 1];
#pragma GCC unroll 27
  for (int t = 0; t < fixed; ++t) {
    taps[t] = sum.taps[t];
    weights[t] = sum.weights[t];
    if (constant) constants[t] = hn::Set(d, weights[t][from]);
  }
  double* const out = sum.out;
  const double* const base = sum.base;
  const double* const scale = constant ? nullptr : sum.scale;
  const Lanes factor =
      written * hn::Set(d, sum.factor * (constant && sum.scale != nullptr ? sum.scale[from] : 1));
  const auto kept = sum.adds ? hn::FirstN(d, lanes) : written == hn::Zero(d);
  const bool keeps = !hn::AllFalse(d, kept);
  Lanes squares = hn::Zero(d);
  Lanes pending = hn::Zero(d);
  for (int x = from; x < to; x += lanes) {
    Lanes values[2] = {base != nullptr ? hn::LoadU(d, base + x) : hn::Zero(d), hn::Zero(d)};
    if constexpr (fixed > 0) {
#pragma GCC unroll 27
      for (int t = 0; t < fixed; ++t)
        values[t % 2] = hn::NegMulAdd(constant ? constants[t] : hn::LoadU(d, weights[t] + x),
                                      hn::LoadU(d, taps[t] + x), values[t % 2]);
    } else {
      for (int t = 0; t < count; ++t)
        values[0] = hn::NegMulAdd(hn::LoadU(d, sum.weights[t] + x), hn::LoadU(d, sum.taps[t] + x), values[0]);
    }
    const Lanes change =
        (scale != nullptr ? factor * hn::LoadU(d, scale + x) : factor) * (values[0] + values[1]);
    const Lanes result = keeps ? hn::IfThenElseZero(kept, hn::LoadU(d, out + x)) + change : change;
    squares = hn::MulAdd(change, change, squares);
    // A load that overlaps a recent store would wait for it, so each store comes one vector late.
    if (x > from) hn::StoreU(pending, d, out + x - lanes);
    pending = result;
  }
  hn::StoreU(pending, d, out + to - lanes);
  return squares;
}

template <int fixed>
double long_sum(const VaryingSum& sum) {
  const Tag d;
  Lanes squares = hn::Zero(d);
  const Lanes colour = colour_at(0, sum.parity);
  int x = (sum.begin + lanes - 1) / lanes * lanes;
  const int last = sum.end / lanes * lanes;
  // A part of a vector at either end is done by a whole one that overlaps its neighbour.
  if (x > sum.begin)
    squares = sum_vectors<fixed, false>(
        sum, sum.begin, sum.begin + lanes,
        hn::IfThenElseZero(hn::FirstN(d, x - sum.begin), colour_at(sum.begin, sum.parity)));
  if constexpr (fixed > 0)
    for (const Stretch& stretch : sum.constant) {
      const int from = HWY_MAX(x, stretch.begin);
      const int to = HWY_MIN(last, stretch.end);
      if (from >= to) continue;
      if (x < from) squares = squares + sum_vectors<fixed, false>(sum, x, from, colour);
      squares = squares + sum_vectors<fixed, true>(sum, from, to, colour);
      x = to;
    }
  if (x < last) squares = squares + sum_vectors<fixed, false>(sum, x, last, colour);
  if (const int start = sum.end - lanes; last < sum.end)
    squares = squares + sum_vectors<fixed, false>(
                            sum, start, sum.end,
                            hn::IfThenZeroElse(hn::FirstN(d, last - start), colour_at(start, sum.parity)));
  return hn::GetLane(hn::SumOfLanes(d, squares));
}

double varying_sum(const VaryingSum& sum) {
  if (lanes == 1 || sum.end - sum.begin < lanes) return short_sum(sum);
  if constexpr (lanes > 2) {
    if (sum.count == 1) return long_sum<1>(sum);
    if (sum.count == 5) return long_sum<5>(sum);
    if (sum.count == 7) return long_sum<7>(sum);
    if (sum.count == 9) return long_sum<9>(sum);
    if (sum.count == 27) return long_sum<27>(sum);
  }
  return long_sum<0>(sum);
}

void halving_sum(const HalvingSum& sum) {
  const Tag d;
  for (int i = sum.begin; i < sum.end && sum.end - sum.begin < lanes; ++i) {
    double value = 0;
    for (int t = 0; t < sum.count; ++t)
      for (int o = -1; o <= 1; ++o) value += sum.weights[t][o * sum.stride + i] * sum.rows[t][2 * i + o];
    sum.out[i] = sum.factor * value;
  }
  for (int next = sum.begin; next < sum.end && sum.end - sum.begin >= lanes;
       next = (next / lanes + 1) * lanes) {
    const long i = HWY_MIN(next, sum.end - lanes);
    Lanes values[3] = {hn::Zero(d), hn::Zero(d), hn::Zero(d)};
    for (int t = 0; t < sum.count; ++t) {
      Lanes before, on, after;
      hn::LoadInterleaved2(d, sum.rows[t] + 2 * i - 1, before, on);
      hn::LoadInterleaved2(d, sum.rows[t] + 2 * i, on, after);
      values[0] = hn::MulAdd(hn::LoadU(d, sum.weights[t] + i - sum.stride), before, values[0]);
      values[1] = hn::MulAdd(hn::LoadU(d, sum.weights[t] + i), on, values[1]);
      values[2] = hn::MulAdd(hn::LoadU(d, sum.weights[t] + i + sum.stride), after, values[2]);
    }
    hn::StoreU(hn::Set(d, sum.factor) * (values[0] + values[1] + values[2]), d, sum.out + i);
  }
}

void add_product(double* out, const double* a, const double* b, int step, int count) {
  const Tag d;
  int i = 0;
  // With a step of 2, a vector reads one value beyond the last that it uses.
  for (; i + lanes + step - 1 <= count; i += lanes) {
    Lanes used, skipped;
    if (step == 2)
      hn::LoadInterleaved2(d, b + 2L * i, used, skipped);
    else
      used = hn::LoadU(d, b + i);
    hn::StoreU(hn::MulAdd(hn::LoadU(d, a + i), used, hn::LoadU(d, out + i)), d, out + i);
  }
  for (; i < count; ++i) out[i] += a[i] * b[static_cast<long>(step) * i];
}

}  // namespace

VaryingKernels varying_table() { return {varying_sum, halving_sum, add_product}; }

}  // namespace lfa::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lfa::detail {

HWY_EXPORT(varying_table);

const VaryingKernels& varying_kernels() {
  static const VaryingKernels best = HWY_DYNAMIC_DISPATCH(varying_table)();
  return best;
}

}  // namespace lfa::detail
#endif
