#include "mg/grid/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mg/grid/kernels.cpp"
#include "lfa/numerics/targets.hpp"
// foreach_target.h includes this file again for each instruction set.
#include <hwy/foreach_target.h>
// The order matters.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lfa::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Lanes = hn::Vec<Tag>;
constexpr int lanes = static_cast<int>(hn::MaxLanes(Tag()));

double short_row_sum(const RowSum& sum) {
  double squares = 0;
  for (int x = sum.begin; x < sum.end; ++x) {
    if (sum.parity >= 0 && x % 2 != sum.parity) continue;
    double value = sum.base != nullptr ? sum.base_weight * sum.base[x] : 0;
    for (int t = 0; t < sum.count; ++t) value += sum.weights[t] * sum.taps[t][x];
    sum.out[x] = value;
    squares += value * value;
  }
  return squares;
}

/// Several vectors at a time, so that each tap's pointer and weight are loaded once for all of them.
template <int width>
HWY_INLINE void accumulate(const RowSum& sum, int x, Lanes* values) {
  const Tag d;
#pragma GCC unroll 8
  for (int i = 0; i < width; ++i)
    values[i] = sum.base != nullptr ? hn::Set(d, sum.base_weight) * hn::LoadU(d, sum.base + x + i * lanes)
                                    : hn::Zero(d);
  for (int t = 0; t < sum.count; ++t) {
    const Lanes weight = hn::Set(d, sum.weights[t]);
    const double* tap = sum.taps[t] + x;
#pragma GCC unroll 8
    for (int i = 0; i < width; ++i) values[i] = hn::MulAdd(weight, hn::LoadU(d, tap + i * lanes), values[i]);
  }
}

template <bool coloured, bool measure>
double vector_row_sum(const RowSum sum) {
  const Tag d;
  HWY_ALIGN static constexpr double alternating[] = {0, 1, 0, 1, 0, 1, 0, 1, 0};
  const auto colour_at = [&](int x)
                             HWY_ATTR { return hn::LoadU(d, alternating + x % 2) == hn::Set(d, sum.parity); };
  const auto colour = colour_at(sum.begin);
  Lanes squares = hn::Zero(d);
  int x = sum.begin;
  const auto run = [&]<int width>() HWY_ATTR {
    for (; x + width * lanes <= sum.end; x += width * lanes) {
      Lanes values[width];
      accumulate<width>(sum, x, values);
#pragma GCC unroll 8
      for (int i = 0; i < width; ++i) {
        double* out = sum.out + x + i * lanes;
        hn::StoreU(coloured ? hn::IfThenElse(colour, values[i], hn::LoadU(d, out)) : values[i], d, out);
        if (measure) squares = hn::MulAdd(values[i], values[i], squares);
      }
    }
  };
  run.template operator()<8>();
  run.template operator()<4>();
  run.template operator()<2>();
  run.template operator()<1>();
  if (x < sum.end) {
    // The last vector overlaps the one before, and keeps the lanes that are done.
    const int start = sum.end - lanes;
    Lanes value;
    accumulate<1>(sum, start, &value);
    auto fresh = hn::Not(hn::FirstN(d, x - start));
    if (coloured) fresh = hn::And(fresh, colour_at(start));
    hn::StoreU(hn::IfThenElse(fresh, value, hn::LoadU(d, sum.out + start)), d, sum.out + start);
    if (measure) squares = squares + hn::IfThenElseZero(fresh, value * value);
  }
  return measure ? hn::GetLane(hn::SumOfLanes(d, squares)) : 0;
}

double row_sum(const RowSum& sum, bool measure) {
  if (lanes == 1 || sum.end - sum.begin < lanes) return short_row_sum(sum);
  if (sum.parity >= 0) return vector_row_sum<true, false>(sum);
  return measure ? vector_row_sum<false, true>(sum) : vector_row_sum<false, false>(sum);
}

void add_interleaved(double* out, const double* even, const double* odd, int count) {
  const Tag d;
  int i = 0;
  for (; i + lanes <= count; i += lanes) {
    Lanes first;
    Lanes second;
    hn::LoadInterleaved2(d, out + 2L * i, first, second);
    hn::StoreInterleaved2(first + hn::LoadU(d, even + i), second + hn::LoadU(d, odd + i), d, out + 2L * i);
  }
  for (; i < count; ++i) {
    out[2L * i] += even[i];
    out[2L * i + 1] += odd[i];
  }
}

Kernels table() { return {row_sum, add_interleaved}; }

}  // namespace lfa::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lfa::detail {

HWY_EXPORT(table);

const Kernels& kernels() {
  static const Kernels best = HWY_DYNAMIC_DISPATCH(table)();
  return best;
}

}  // namespace lfa::detail
#endif
