#include "mg/grid/kernels.hpp"

#include <atomic>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mg/grid/kernels.cpp"
#include "lfa/numerics/targets.hpp"
// foreach_target.h includes this file again for each instruction set.
#include <hwy/foreach_target.h>
// The order matters.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lfa::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
template <class Real>
using Tag = hn::CappedTag<Real, 64 / sizeof(Real)>;
template <class Real>
using Lanes = hn::Vec<Tag<Real>>;
template <class Real>
constexpr int lanes = static_cast<int>(hn::MaxLanes(Tag<Real>()));
/// A loop over any number of taps works on this many vectors, so that it reads each tap's address less often.
constexpr int block = 4;

enum class Form { products, residual, relaxation };

/// The whole groups of so many vectors in which a row is uniform.
template <class Real>
HWY_INLINE Span uniform_vectors(const RowTaps<Real>& row, int group) {
  const int width = group * lanes<Real>;
  const int begin = (HWY_MAX(row.uniform.begin, 0) + width - 1) & -width;
  const int end = HWY_MIN(row.uniform.end, row.length) & -width;
  return begin < end ? Span{begin, end} : Span{};
}

/// factor / diagonal, or 0 in a row of zeros.
template <class Real>
HWY_INLINE Lanes<Real> step_length(Lanes<Real> factor, Lanes<Real> diagonal) {
  return hn::IfThenZeroElse(diagonal == hn::Zero(Tag<Real>()), factor / diagonal);
}

/// The weights at one vector of a row.
template <class Real, int count>
struct FewWeights {
  Lanes<Real> taps[count];
  Lanes<Real> sum;
  Lanes<Real> step;
};

/// For a few taps, whose addresses and constants stay in registers. A relaxation needs no differences: its
/// rounding errors are no larger than those of storing its result.
template <class Real, Form form, int count, bool weights_vary = false>
HWY_NOINLINE void few_taps(const RowTaps<Real>& given) {
  const Tag<Real> d;
  const RowTaps<Real> row = given;  // which no store can alias
  const Span middle = uniform_vectors(row, 1);
  const Lanes<Real> factor = hn::Set(d, row.factor);
  const Lanes<Real> kept = hn::Set(d, 1 - row.factor);
  const Real* taps[count];
  const Real* arrays[count];
#pragma GCC unroll 9
  for (int t = 0; t < count; ++t) {
    taps[t] = row.centre + row.shifts[t];
    arrays[t] = row.weights + row.weight_shifts[t];
  }
  const auto sum_at = [&](long i) HWY_ATTR {
    return form == Form::products ? hn::Zero(d) : hn::LoadU(d, row.sums + i);
  };
  const auto weights_at = [&](long i, Lanes<Real> sum) HWY_ATTR {
    FewWeights<Real, count> weights;
    Lanes<Real> diagonal = weights.sum = sum;
#pragma GCC unroll 9
    for (int t = 0; t < count; ++t) diagonal = diagonal - (weights.taps[t] = hn::LoadU(d, arrays[t] + i));
    weights.step = form == Form::relaxation ? step_length<Real>(factor, diagonal) : factor;
    // Loads limit these loops, and without this fence GCC loads each weight a second time.
    std::atomic_signal_fence(std::memory_order_seq_cst);
    return weights;
  };
  const auto apply = [&](long i, const FewWeights<Real, count>& weights) HWY_ATTR {
    const Lanes<Real> v = form == Form::products ? hn::Zero(d) : hn::LoadU(d, row.centre + i);
    const Lanes<Real> f = hn::LoadU(d, row.base + i);
    Lanes<Real> rest = form == Form::relaxation ? f : (form == Form::residual ? hn::Neg(weights.sum) * v : v);
#pragma GCC unroll 9
    for (int t = 0; t < count; ++t) {
      const Lanes<Real> other = hn::LoadU(d, taps[t] + i);
      rest = form == Form::products   ? hn::MulAdd(weights.taps[t], other, rest)
             : form == Form::residual ? hn::MulAdd(weights.taps[t], v - other, rest)
                                      : hn::NegMulAdd(weights.taps[t], other, rest);
    }
    hn::StoreU(hn::MulAdd(weights.step, rest, form == Form::relaxation ? kept * v : f), d, row.out + i);
  };
  const FewWeights<Real, count> inner = weights_at(middle.begin, sum_at(middle.begin));
  for (long number = 0, start = 0; number < row.rows; ++number, start += row.step) {
    const long own = weights_vary ? start : 0;
    for (long i = 0; i < middle.begin; i += lanes<Real>)
      apply(start + i, weights_at(own + i, sum_at(own + i)));
    for (long i = start + middle.begin; i < start + middle.end; i += lanes<Real>)
      apply(i, weights_vary ? weights_at(i, inner.sum) : inner);
    for (long i = middle.end; i < row.length; i += lanes<Real>)
      apply(start + i, weights_at(own + i, sum_at(own + i)));
#pragma GCC unroll 9
    for (int t = 0; t < (form == Form::products ? count : 0); ++t) taps[t] += row.tap_step - row.step;
  }
}

/// For any stencil, on so many vectors from i on.
template <class Real, Form form, bool constant, int vectors>
HWY_INLINE void any_taps_at(const RowTaps<Real>& row, long i, long middle) {
  const Tag<Real> d;
  Lanes<Real> v[vectors], image[vectors], diagonal[vectors];
#pragma GCC unroll 4
  for (long b = 0; b < vectors; ++b) {
    v[b] = form == Form::products ? hn::Zero(d) : hn::LoadU(d, row.centre + i + b * lanes<Real>);
    diagonal[b] = form == Form::products ? hn::Zero(d) : hn::LoadU(d, row.sums + i + b * lanes<Real>);
    image[b] = form == Form::residual ? diagonal[b] * v[b] : hn::Zero(d);
  }
  for (int t = 0; t < row.count; ++t) {
    const Real* const tap = row.centre + row.shifts[t] + i;
    const Real* const array = row.weights + row.weight_shifts[t] + (constant ? middle : i);
#pragma GCC unroll 4
    for (long b = 0; b < vectors; ++b) {
      const Lanes<Real> a = constant ? hn::Set(d, *array) : hn::LoadU(d, array + b * lanes<Real>);
      const Lanes<Real> other = hn::LoadU(d, tap + b * lanes<Real>);
      image[b] =
          form == Form::residual ? hn::NegMulAdd(a, v[b] - other, image[b]) : hn::MulAdd(a, other, image[b]);
      if (b == 0 || !constant) diagonal[b] = diagonal[b] - a;
    }
  }
  const Lanes<Real> factor = hn::Set(d, form == Form::residual ? -row.factor : row.factor);
#pragma GCC unroll 4
  for (long b = 0; b < vectors; ++b) {
    const Lanes<Real> f = hn::LoadU(d, row.base + i + b * lanes<Real>);
    hn::StoreU(form == Form::relaxation ? hn::MulAdd(step_length<Real>(factor, diagonal[constant ? 0 : b]),
                                                     f - image[b], hn::Set(d, 1 - row.factor) * v[b])
                                        : hn::MulAdd(factor, image[b], f),
               d, row.out + i + b * lanes<Real>);
  }
}

template <class Real, Form form>
void any_taps(RowTaps<Real> row) {
  constexpr int width = block * lanes<Real>;
  // A single vector waits for its own sum, and takes as long as a block.
  const Span middle = row.weights_vary ? Span{} : uniform_vectors(row, block);
  for (int number = 0; number < row.rows; ++number) {
    long i = 0;
    for (; i + width <= row.length; i += width)
      if (i >= middle.begin && i < middle.end)
        any_taps_at<Real, form, true, block>(row, i, middle.begin);
      else
        any_taps_at<Real, form, false, block>(row, i, 0);
    for (; i < row.length; i += lanes<Real>) any_taps_at<Real, form, false, 1>(row, i, 0);
    row.out += row.step;
    row.base += row.step;
    row.centre += row.tap_step;
    if (row.weights_vary) row.weights += row.step;
    if (row.weights_vary) row.sums += row.step;
  }
}

/// The loop for this number of taps. Those with loops of their own are the crosses, the boxes in 2D, and the
/// linear and constant transfers.
template <class Real, Form form>
void stencil(const RowTaps<Real>& row) {
  if constexpr (form == Form::products) {
    if (row.count == 1) return few_taps<Real, form, 1>(row);
    if (row.count == 2) return few_taps<Real, form, 2>(row);
    if (row.count == 9) return few_taps<Real, form, 9>(row);
  } else {
    if (row.count == 4 && row.weights_vary) return few_taps<Real, form, 4, true>(row);
    if (row.count == 6 && row.weights_vary) return few_taps<Real, form, 6, true>(row);
    if (row.count == 6) return few_taps<Real, form, 6>(row);
  }
  if (row.count == 4) return few_taps<Real, form, 4>(row);
  if (row.count == 8 && !row.weights_vary) return few_taps<Real, form, 8>(row);
  any_taps<Real, form>(row);
}

template <class Real>
void diagonal(const RowTaps<Real>& given, Real* sizes) {
  const Tag<Real> d;
  const RowTaps<Real> row = given;  // which no store can alias
  constexpr long vectors = 64 / sizeof(Real) / lanes<Real>;
  for (long i = 0; i < row.length; i += vectors * lanes<Real>) {
    Lanes<Real> rest[vectors], size[vectors];
#pragma GCC unroll 4
    for (long b = 0; b < vectors; ++b) {
      rest[b] = hn::LoadU(d, row.sums + i + b * lanes<Real>);
      size[b] = hn::Zero(d);
    }
    for (int t = 0; t < row.count; ++t) {
#pragma GCC unroll 4
      for (long b = 0; b < vectors; ++b) {
        const Lanes<Real> a = hn::LoadU(d, row.weights + row.weight_shifts[t] + i + b * lanes<Real>);
        rest[b] = rest[b] - a;
        size[b] = size[b] + hn::Abs(a);
      }
    }
#pragma GCC unroll 4
    for (long b = 0; b < vectors; ++b) {
      hn::StoreU(rest[b], d, row.out + i + b * lanes<Real>);
      hn::StoreU(size[b] + hn::Abs(rest[b]), d, sizes + i + b * lanes<Real>);
    }
  }
}

template <class Real>
void combine(Real* out, const Real* x, Real factor, const Real* y, int length) {
  const Tag<Real> d;
  for (long i = 0; i < length; i += lanes<Real>)
    hn::StoreU(hn::MulAdd(hn::Set(d, factor), hn::LoadU(d, y + i), hn::LoadU(d, x + i)), d, out + i);
}

template <class Real>
double dot(const Real* x, const Real* y, int length) {
  const Tag<Real> d;
  Lanes<Real> sums[block] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
  long i = 0;
  while (i + block * lanes<Real> <= length) {
#pragma GCC unroll 4
    for (int b = 0; b < block; ++b, i += lanes<Real>)
      sums[b] = hn::MulAdd(hn::LoadU(d, x + i), hn::LoadU(d, y + i), sums[b]);
  }
  for (; i < length; i += lanes<Real>)
    sums[0] = hn::MulAdd(hn::LoadU(d, x + i), hn::LoadU(d, y + i), sums[0]);
  return hn::GetLane(hn::SumOfLanes(d, (sums[0] + sums[1]) + (sums[2] + sums[3])));
}

template <class Real>
void four_dots(const Real* a, const Real* b, const Real* x, const Real* y, int length, double* sums) {
  const Tag<Real> d;
  Lanes<Real> parts[4] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
  for (long i = 0; i < length; i += lanes<Real>) {
#pragma GCC unroll 4
    for (int n = 0; n < 4; ++n)
      parts[n] =
          hn::MulAdd(hn::LoadU(d, (n < 2 ? a : b) + i), hn::LoadU(d, (n % 2 == 0 ? x : y) + i), parts[n]);
  }
#pragma GCC unroll 4
  for (int n = 0; n < 4; ++n) sums[n] += hn::GetLane(hn::SumOfLanes(d, parts[n]));
}

/// Only one fused product in each pair of points waits for the pair before.
template <class Real>
void substitute(std::array<Real*, 2> y, std::array<const Real*, 2> a, long begin, long end, long step) {
  const hn::CappedTag<Real, 1> d;
  auto before = hn::Zero(d);
  for (long i = begin; i != end; i += step) {
    const auto first = hn::LoadU(d, y[0] + i);
    const auto to_first = hn::LoadU(d, a[0] + i);
    const auto to_second = hn::LoadU(d, a[1] + i);
    hn::StoreU(hn::MulAdd(to_first, before, first), d, y[0] + i);
    before = hn::MulAdd(to_second * to_first, before, hn::MulAdd(to_second, first, hn::LoadU(d, y[1] + i)));
    hn::StoreU(before, d, y[1] + i);
  }
}

template <class Real>
void interleave(Real* natural, const Real* even, const Real* odd, int length) {
#pragma omp simd
  for (long i = 0; i < length; ++i) {
    natural[2 * i] = even[i];
    natural[2 * i + 1] = odd[i];
  }
}

template <class Real>
void deinterleave(const Real* natural, Real* even, Real* odd, int length) {
#pragma omp simd
  for (long i = 0; i < length; ++i) {
    even[i] = natural[2 * i];
    odd[i] = natural[2 * i + 1];
  }
}

template <class Real>
using NarrowTag = hn::Rebind<Real, Tag<double>>;

template <class Real>
void add_merged(double* u, double factor, const Real* even, const Real* odd, int points) {
  const Tag<double> d;
  const Lanes<double> scale = hn::Set(d, factor);
  const auto load = [](const Real* values) HWY_ATTR {
    if constexpr (sizeof(Real) == sizeof(double))
      return hn::LoadU(NarrowTag<Real>(), values);
    else
      return hn::PromoteTo(Tag<double>(), hn::LoadU(NarrowTag<Real>(), values));
  };
  long i = 0;
  for (; 2 * (i + lanes<double>) <= points; i += lanes<double>) {
    Lanes<double> first, second;
    hn::LoadInterleaved2(d, u + 2 * i, first, second);
    hn::StoreInterleaved2(hn::MulAdd(scale, load(even + i), first), hn::MulAdd(scale, load(odd + i), second),
                          d, u + 2 * i);
  }
  for (long x = 2 * i; x < points; ++x) u[x] += factor * (x % 2 == 0 ? even : odd)[x / 2];
}

template <class Real>
double split(Real* even, Real* odd, double factor, const double* r, int points) {
  const Tag<double> d;
  const Lanes<double> scale = hn::Set(d, factor);
  const auto store = [](Lanes<double> values, Real* out) HWY_ATTR {
    if constexpr (sizeof(Real) == sizeof(double))
      hn::StoreU(values, NarrowTag<Real>(), out);
    else
      hn::StoreU(hn::DemoteTo(NarrowTag<Real>(), values), NarrowTag<Real>(), out);
  };
  Lanes<double> squares[2] = {hn::Zero(d), hn::Zero(d)};
  long i = 0;
  for (; 2 * (i + lanes<double>) <= points; i += lanes<double>) {
    Lanes<double> first, second;
    hn::LoadInterleaved2(d, r + 2 * i, first, second);
    squares[0] = hn::MulAdd(first, first, squares[0]);
    squares[1] = hn::MulAdd(second, second, squares[1]);
    store(scale * first, even + i);
    store(scale * second, odd + i);
  }
  double sum = hn::GetLane(hn::SumOfLanes(d, squares[0] + squares[1]));
  for (long x = 2 * i; x < points; ++x) {
    (x % 2 == 0 ? even : odd)[x / 2] = static_cast<Real>(factor * r[x]);
    sum += r[x] * r[x];
  }
  return sum;
}

template <class Real>
constexpr RowKernels<Real> table{stencil<Real, Form::products>,
                                 stencil<Real, Form::residual>,
                                 stencil<Real, Form::relaxation>,
                                 diagonal<Real>,
                                 combine<Real>,
                                 dot<Real>,
                                 four_dots<Real>,
                                 substitute<Real>,
                                 interleave<Real>,
                                 deinterleave<Real>,
                                 add_merged<Real>,
                                 split<Real>};

}  // namespace

std::pair<const RowKernels<float>*, const RowKernels<double>*> row_tables() {
  return {&table<float>, &table<double>};
}

}  // namespace lfa::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lfa::detail {

HWY_EXPORT(row_tables);

template <class Real>
const RowKernels<Real>& row_kernels() {
  return *std::get<const RowKernels<Real>*>(HWY_DYNAMIC_DISPATCH(row_tables)());
}

template const RowKernels<float>& row_kernels();
template const RowKernels<double>& row_kernels();

}  // namespace lfa::detail
#endif
