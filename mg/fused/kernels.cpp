#include "mg/fused/kernels.hpp"

#include <algorithm>
#include <cstdint>
#include <type_traits>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mg/fused/kernels.cpp"
#include "mg/targets.hpp"
// foreach_target.h includes this file again for each instruction set.
#include <hwy/foreach_target.h>
// The order matters.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lfa::detail::HWY_NAMESPACE::fused {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
constexpr int lanes = static_cast<int>(hn::MaxLanes(hn::ScalableTag<Real>()));
template <class Real>
using Vec = hn::Vec<hn::ScalableTag<Real>>;

/// The taps of one row. With a `count` fixed at compile time, pointers and weights stay in registers.
template <class Real, int count>
struct RowTaps {
  std::array<const Real*, count == 0 ? most_fused_taps : count> rows;
  const Tap<Real>* taps;
  int size;
  Vec<Real> weights[count == 0 ? 1 : count];

  HWY_INLINE RowTaps(const Tap<Real>* all, int given) : taps(all), size(count == 0 ? given : count) {
#pragma GCC unroll 9
    for (int t = 0; t < count; ++t) weights[t] = hn::Set(hn::ScalableTag<Real>(), all[t].weight);
  }

  template <int width>
  HWY_INLINE void add(int x, Vec<Real>* values) const {
    const hn::ScalableTag<Real> d;
#pragma GCC unroll 9
    for (int t = 0; t < (count == 0 ? size : count); ++t) {
      const Vec<Real> weight = count == 0 ? hn::Set(d, taps[t].weight) : weights[count == 0 ? 0 : t];
#pragma GCC unroll 4
      for (int i = 0; i < width; ++i)
        values[i] = hn::MulAdd(weight, hn::LoadU(d, rows[t] + x + i * lanes<Real>), values[i]);
    }
  }
};

/// Fetches four bytes for each point, as the loop over a row passes x. Asking for every other cache line is
/// enough, since the processor brings in the neighbour, and it leaves more fill buffers to the arithmetic.
template <int points>
HWY_INLINE void fetch_along(const char* row, int x) {
#pragma GCC unroll 4
  for (int done = 0; done < points; done += 32)
    if (points >= 32 || x % 32 < points) __builtin_prefetch(row + 4L * (x + done), 0, 2);
}

template <class Real, int count, bool coloured>
void apply_rows(const StencilCall<Real>& call) {
  constexpr int n = lanes<Real>;
  constexpr int block = count == 0 ? 4 : 2;
  const hn::ScalableTag<Real> d;
  HWY_ALIGN static constexpr Real alternating[] = {0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0};
  const RowRange range = call.rows;
  const Vec<Real> base_weight = hn::Set(d, call.base.memory != nullptr ? call.base_weight : 0);
  RowTaps<Real, count> taps(call.taps, call.count);
  for (int j = range.begin; j < range.end; ++j) {
    Real* const out = call.out[j];
    const Parity parity = call.parity[j & 1];
    if (coloured && parity == Parity::none && !call.clears_the_rest) continue;
    const Real* const base = call.base.memory != nullptr ? call.base[j] : call.out.zeros;
    const Real* const rest = call.clears_the_rest ? call.out.zeros : out;
#pragma GCC unroll 9
    for (int t = 0; t < (count == 0 ? taps.size : count); ++t) {
      const Tap<Real>& tap = call.taps[t];
      const bool same_row =
          count == 0 && t > 0 && tap.dy == call.taps[t - 1].dy && tap.dz == call.taps[t - 1].dz;
      taps.rows[t] =
          (same_row ? taps.rows[t - 1] - call.taps[t - 1].dx : call.source[tap.dz][j + tap.dy]) + tap.dx;
    }
    const char* const fetch = range.fetch + (j - range.begin) * range.fetch_stride;
    const auto colour_from = [&](int x) HWY_ATTR {
      const Vec<Real> wanted = hn::Set(d, static_cast<Real>(parity));
      return (parity == Parity::all ? wanted : hn::LoadU(d, alternating + x % 2)) == wanted;
    };
    const auto colour = colour_from(0);
    const bool fetches = range.fetch != nullptr;
    Vec<Real> squares = hn::Zero(d);
    const auto compute = [&]<int width, bool at_an_end>(int x, Vec<Real>* values) HWY_ATTR {
#pragma GCC unroll 4
      for (int i = 0; i < width; ++i) values[i] = base_weight * hn::Load(d, base + x + i * n);
      taps.template add<width>(x, values);
      if (fetches) fetch_along<width * n>(fetch, x);
#pragma GCC unroll 4
      for (int i = 0; i < width; ++i) {
        const int at = x + i * n;
        if (coloured)
          values[i] = hn::IfThenElse(n == 1 ? colour_from(at) : colour, values[i], hn::Load(d, rest + at));
        if (at_an_end)
          values[i] = hn::IfThenElseZero(
              hn::AndNot(hn::FirstN(d, at == 0 ? 1 : 0), hn::FirstN(d, std::min(n, range.n - at))),
              values[i]);
        if (!coloured) squares = hn::MulAdd(values[i], values[i], squares);
      }
    };
    // Each store waits for the next loads. In place, those would otherwise stall on the store before them.
    Vec<Real> waiting;
    compute.template operator()<1, true>(0, &waiting);
    int x = n;
    for (; x + block * n <= range.n; x += block * n) {
      Vec<Real> values[block];
      compute.template operator()<block, false>(x, values);
#pragma GCC unroll 4
      for (int i = 0; i < block; ++i) hn::Store(std::exchange(waiting, values[i]), d, out + x + (i - 1) * n);
    }
    for (; x < range.n; x += n) {
      Vec<Real> value;
      compute.template operator()<1, true>(x, &value);
      hn::Store(std::exchange(waiting, value), d, out + x - n);
    }
    hn::Store(waiting, d, out + x - n);
    if (range.squares != nullptr) range.squares[j] = hn::GetLane(hn::SumOfLanes(d, squares));
  }
}

template <class Real>
void apply(const StencilCall<Real>& call) {
  if (call.parity != std::array{Parity::all, Parity::all}) {
    if (call.count == 5) return apply_rows<Real, 5, true>(call);
    return call.count == 7 ? apply_rows<Real, 7, true>(call) : apply_rows<Real, 0, true>(call);
  }
  if (call.count == 5) return apply_rows<Real, 5, false>(call);
  if (call.count == 7) return apply_rows<Real, 7, false>(call);
  return call.count == 9 ? apply_rows<Real, 9, false>(call) : apply_rows<Real, 0, false>(call);
}

template <class Real, int count>
void load_rows(const RowRange range, const Rows<Real>& target, CallerPlane f, CallerPlane u,
               const Tap<double>* all, int given, double scale) {
  constexpr int n = lanes<double>;
  const hn::ScalableTag<double> d;
  const hn::Rebind<Real, decltype(d)> narrow;
  RowTaps<double, count> taps(all, given);
  for (int j = range.begin; j < range.end; ++j) {
    Real* const out = target[j];
    const double* const base = f.row_zero + j * f.stride;
#pragma GCC unroll 9
    for (int t = 0; t < (count == 0 ? given : count); ++t)
      taps.rows[t] = u.row_zero + (all[t].dz * u.plane_stride + (j + all[t].dy) * u.stride + all[t].dx);
    const auto store = [&](Vec<double> value, int x) HWY_ATTR {
      if constexpr (std::is_same_v<Real, double>)
        hn::StoreU(value * hn::Set(d, scale), d, out + x);
      else
        hn::StoreU(hn::DemoteTo(narrow, value * hn::Set(d, scale)), narrow, out + x);
      return value * value;
    };
    const auto one = [&](int x) HWY_ATTR {
      Vec<double> value = hn::LoadU(d, base + x);
      taps.template add<1>(x, &value);
      return store(value, x);
    };
    // The first and the last vector overlap their neighbours, so that no load leaves the row.
    Vec<double> squares = hn::IfThenElseZero(hn::FirstN(d, n - 1), one(1));
    int x = n;
    for (; x + 2 * n <= range.n; x += 2 * n) {
      Vec<double> values[2] = {hn::LoadU(d, base + x), hn::LoadU(d, base + x + n)};
      taps.template add<2>(x, values);
      squares = squares + (store(values[0], x) + store(values[1], x + n));
    }
    for (; x < range.n; x += n) {
      const int start = std::min(x, range.n - n);
      squares = squares + hn::IfThenZeroElse(hn::FirstN(d, x - start), one(start));
    }
    if (range.squares != nullptr) range.squares[j] = hn::GetLane(hn::SumOfLanes(d, squares));
  }
}

template <class Real>
void load_residual(const RowRange& rows, const Rows<Real>& out, CallerPlane f, CallerPlane u,
                   const Tap<double>* taps, int count, double scale) {
  (count == 5 ? load_rows<Real, 5> : (count == 7 ? load_rows<Real, 7> : load_rows<Real, 0>))(
      rows, out, f, u, taps, count, scale);
}

template <class Real>
HWY_INLINE void add_to_caller(const Real* e, double* u, int size, double scale) {
  constexpr int n = lanes<double>;
  const hn::ScalableTag<double> d;
  const hn::Rebind<Real, decltype(d)> narrow;
  const auto widened = [&](int x) HWY_ATTR {
    if constexpr (std::is_same_v<Real, double>)
      return hn::LoadU(d, e + x);
    else
      return hn::PromoteTo(d, hn::LoadU(narrow, e + x));
  };
  const auto sum = [&](int x)
                       HWY_ATTR { return hn::MulAdd(widened(x), hn::Set(d, scale), hn::LoadU(d, u + x)); };
  // A store across two cache lines is slow, so only the two ends are unaligned. They are read first, so
  // that the overlap is not added twice.
  const Vec<double> head = sum(1);
  const Vec<double> tail = sum(size - n);
  for (int x = n - static_cast<int>(reinterpret_cast<std::uintptr_t>(u) / sizeof(double) % n); x + n <= size;
       x += n)
    hn::Store(sum(x), d, u + x);
  hn::StoreU(head, d, u + 1);
  hn::StoreU(tail, d, u + size - n);
}

template <class Real>
void commit(const RowRange& rows, const Rows<Real>& e, CallerPlane u, double scale) {
  for (int j = rows.begin; j < rows.end; ++j) add_to_caller(e[j], u.row_zero + j * u.stride, rows.n, scale);
}

template <class Real>
void interpolate(const RowRange& rows, const Rows<Real>* coarse, const Rows<Real>& e, CallerPlane u,
                 double scale, Real* scratch) {
  constexpr int n = lanes<Real>;
  const hn::ScalableTag<Real> d;
  const int cells = rows.n / 2;
  Real* const mean = scratch;
  Real* const fine = scratch + (cells / row_alignment + 2) * row_alignment;
  for (int j = rows.begin; j < rows.end; ++j) {
    // On a coarse row or plane, the same one counts twice.
    const std::array<const Real*, 4> corners{coarse[0][j / 2], coarse[0][(j + 1) / 2], coarse[1][j / 2],
                                             coarse[1][(j + 1) / 2]};
    for (int x = 0; x < cells; x += n)
      hn::Store(hn::Set(d, 0.25) * ((hn::Load(d, corners[0] + x) + hn::Load(d, corners[1] + x)) +
                                    (hn::Load(d, corners[2] + x) + hn::Load(d, corners[3] + x))),
                d, mean + x);
    mean[cells] = 0;
    for (int x = 0; x < cells; x += n) {
      const Vec<Real> even = hn::Load(d, mean + x);
      hn::StoreInterleaved2(even, hn::Set(d, 0.5) * (even + hn::LoadU(d, mean + x + 1)), d, fine + 2 * x);
    }
    if (u.row_zero != nullptr) {
      add_to_caller(fine, u.row_zero + j * u.stride, rows.n, scale);
      continue;
    }
    Real* const out = e[j];
    for (int x = 0; x < rows.n; x += n) hn::Store(hn::Load(d, out + x) + hn::Load(d, fine + x), d, out + x);
  }
}

template <class Real>
void restrict_to(const RowRange& rows, const Rows<Real>* fine, const Rows<Real>& coarse, bool across_rows,
                 Real* scratch) {
  constexpr int n = lanes<Real>;
  const hn::ScalableTag<Real> d;
  const int cells = rows.n / 2;
  const Vec<Real> two = hn::Set(d, 2);
  const auto weighted = [&](const Real* a, const Real* b, const Real* c, int x) HWY_ATTR {
    return hn::MulAdd(two, hn::Load(d, b + x), hn::Load(d, a + x) + hn::Load(d, c + x));
  };
  for (int j = rows.begin + rows.begin % 2; j < rows.end; j += 2) {
    std::array<const Real*, 9> r{};
    for (int i = 0; i < 9; ++i) r[i] = fine[i % 3 - 1][j + i / 3 - 1];
    for (int x = 0; x < rows.n; x += n) {
      const Vec<Real> middle = weighted(r[3], r[4], r[5], x);
      hn::Store(across_rows
                    ? hn::MulAdd(two, middle, weighted(r[0], r[1], r[2], x) + weighted(r[6], r[7], r[8], x))
                    : middle,
                d, scratch + x);
    }
    Real* const out = coarse[j / 2];
    const Vec<Real> norm = hn::Set(d, across_rows ? 1.0 / 64 : 1.0 / 16);
    for (int x = 0; x < cells; x += n) {
      Vec<Real> left, centre, right, unused;
      hn::LoadInterleaved2(d, scratch + 2 * x, centre, right);
      hn::LoadInterleaved2(d, scratch + 2 * x - 2, unused, left);
      hn::Store(hn::IfThenElseZero(hn::FirstN(d, std::min(n, cells - x)),
                                   norm * hn::MulAdd(two, centre, left + right)),
                d, out + x);
    }
    out[0] = 0;
  }
}

template <class Real>
constexpr FusedKernels<Real> table{apply<Real>, load_residual<Real>, commit<Real>, interpolate<Real>,
                                   restrict_to<Real>};

}  // namespace lfa::detail::HWY_NAMESPACE::fused

namespace lfa::detail::HWY_NAMESPACE {
std::pair<FusedKernels<float>, FusedKernels<double>> fused_tables() {
  return {fused::table<float>, fused::table<double>};
}
}  // namespace lfa::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lfa::detail {

HWY_EXPORT(fused_tables);

template <class Real>
const FusedKernels<Real>& fused_kernels() {
  static const auto best = std::get<FusedKernels<Real>>(HWY_DYNAMIC_DISPATCH(fused_tables)());
  return best;
}

template const FusedKernels<float>& fused_kernels();
template const FusedKernels<double>& fused_kernels();

}  // namespace lfa::detail
#endif
