#include "mg/grid/setup_kernels.hpp"

#include <array>
#include <limits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mg/grid/setup_kernels.cpp"
#include "lfa/numerics/targets.hpp"
// foreach_target.h includes this file again for each instruction set.
#include <hwy/foreach_target.h>
// The order matters.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lfa::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, least_spread_rows>;
using Lanes = hn::Vec<Tag>;
constexpr int lanes = static_cast<int>(hn::MaxLanes(Tag()));

#if HWY_TARGET == HWY_SCALAR
std::array<Lanes, 2> two_columns(const double* values, long /*count*/) {
  return {hn::Set(Tag(), values[0]), hn::Set(Tag(), values[1])};
}
#else
/// Pairs of values that lie `apart`.
template <class D>
HWY_INLINE hn::Vec<D> load_pairs(D d, const double* values, long apart) {
  constexpr long pairs = hn::MaxLanes(D()) / 2;
  if constexpr (pairs == 1)
    return hn::LoadU(d, values);
  else
    return hn::Combine(d, load_pairs(hn::Half<D>(), values + pairs / 2 * apart, apart),
                       load_pairs(hn::Half<D>(), values, apart));
}

/// The first two of a table with `count` columns.
HWY_INLINE std::array<Lanes, 2> two_columns(const double* values, long count) {
  const Tag d;
  const Lanes even = load_pairs(d, values, 2 * count);
  const Lanes odd = load_pairs(d, values + count, 2 * count);
  return {hn::InterleaveLower(d, even, odd), hn::InterleaveUpper(d, even, odd)};
}
#endif

}  // namespace

void spread(double* const* arrays, double* sums, double tolerance, const double* values, int count,
            int rows) {
  constexpr long ahead = 256;  // values; the processor alone does not fetch far enough for so short a loop
  const Tag d;
  for (long next = 0; next < rows; next += lanes) {
    const long i = HWY_MIN(next, rows - lanes);
    Lanes sum = hn::Zero(d);
    Lanes size = sum;
    const auto take = [&](long t, Lanes entry) HWY_ATTR {
      hn::StoreU(entry, d, arrays[t] + i);
      sum = sum + entry;
      size = size + hn::Abs(entry);
    };
    for (long t = 0; t < count; t += 2) {
      const auto [first, second] = two_columns(values + i * count + t, count);
      __builtin_prefetch(values + i * count + t * lanes + ahead);
      take(t, first);
      if (t + 1 < count) take(t + 1, second);
    }
    hn::StoreU(hn::IfThenZeroElse(hn::Abs(sum) <= hn::Set(d, tolerance) * size, sum), d, sums + i);
  }
}

void harmonic_means(double* out, double factor, const double* a, const double* b, int length) {
  constexpr double tiny = std::numeric_limits<double>::min();
  const Tag d;
  long i = 0;
  for (; i + lanes <= length; i += lanes) {
    const Lanes first = hn::LoadU(d, a + i);
    const Lanes second = hn::LoadU(d, b + i);
    hn::StoreU(hn::Set(d, 2 * factor) * (first * second) / (first + second + hn::Set(d, tiny)), d, out + i);
  }
  for (; i < length; ++i) out[i] = 2 * factor * (a[i] * b[i]) / (a[i] + b[i] + tiny);
}

Extent extent_of(const double* values, int length) {
  const Tag d;
  Extent result;
  Lanes low = hn::Set(d, result.low);
  Lanes high = hn::Set(d, result.high);
  Lanes parts[2] = {hn::Zero(d), hn::Zero(d)};
  long i = 0;
  for (; i + lanes <= length; i += lanes) {
    const Lanes value = hn::LoadU(d, values + i);
    low = hn::Min(low, value);
    high = hn::Max(high, value);
    parts[0] = std::exchange(parts[1], parts[0] + hn::Abs(value));
  }
  result = {hn::GetLane(hn::MinOfLanes(d, low)), hn::GetLane(hn::MaxOfLanes(d, high)),
            hn::GetLane(hn::SumOfLanes(d, parts[0] + parts[1]))};
  for (; i < length; ++i)
    result = {HWY_MIN(result.low, values[i]), HWY_MAX(result.high, values[i]),
              result.total + std::abs(values[i])};
  return result;
}

}  // namespace lfa::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lfa::detail {

HWY_EXPORT(spread);
HWY_EXPORT(harmonic_means);
HWY_EXPORT(extent_of);

void spread(double* const* arrays, double* sums, double tolerance, const double* values, int count,
            int rows) {
  HWY_DYNAMIC_DISPATCH(spread)(arrays, sums, tolerance, values, count, rows);
}

void harmonic_means(double* out, double factor, const double* a, const double* b, int length) {
  HWY_DYNAMIC_DISPATCH(harmonic_means)(out, factor, a, b, length);
}

Extent extent_of(const double* values, int length) { return HWY_DYNAMIC_DISPATCH(extent_of)(values, length); }

}  // namespace lfa::detail
#endif
