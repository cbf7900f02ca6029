#include "mg/varying/lines.hpp"

#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"

namespace lfa::detail {

RowColours::RowColours(const Colouring& colour, const Offset& origin, int dimension) {
  for (int i = 0; i < 4; ++i) {
    const auto has = [&](int x) {
      return colour.contains(streamed(plus(origin, {x, i % 2, i / 2}), dimension));
    };
    parities_[i] = has(0) == has(1) ? (has(0) ? all : none) : (has(0) ? 0 : 1);
  }
}

LineSolver::LineSolver(const VaryingStencil& op, int axis) : op_(op), axis_(axis) {
  const int n = op.size()[0];
  const std::size_t stride = op.rows.stride();
  Offset step{};
  step[axis] = 1;
  const std::vector<double> zeros(n);
  const auto fill = [&](int j, int k, double* row) {
    const auto entry = [&](const Offset& o) {
      return op.tap(o) < 0 ? zeros.data() : op.weights(op.tap(o), j, k);
    };
    const double* lower = entry(minus({}, step));
    const double* diagonal = entry({});
    const double* upper = entry(step);
    const double* before = axis == 0                  ? row + stride - 1
                           : (axis == 1 ? j : k) == 0 ? zeros.data()
                                                      : factors_.row(j - step[1], k - step[2]) + stride;
    for (int x = 0; x < n; ++x) {
      double pivot = diagonal[x] - lower[x] * before[x];
      // A line that is the whole of a singular problem ends in a zero pivot, and any value there is as good.
      if (!(std::abs(pivot) > 1e-13 * std::abs(diagonal[x]))) pivot = diagonal[x];
      row[2 * stride + x] = pivot == 0 ? 0 : 1 / pivot;
      row[x] = lower[x];
      row[stride + x] = upper[x] * row[2 * stride + x];
    }
  };
  if (axis == 0)
    factors_ = SharedRows(
        op.size(), 3, [&](int j, int k, std::vector<int>& key) { key = {op.rows.id(j, k)}; }, fill);
  else
    factors_.fill_all(op.size(), 3, fill, axis == 2);
}

void LineSolver::solve_side_by_side(int j, int k, int begin, int end, int parity, double omega, double* r,
                                    double* u) const {
  const int count = op_.size()[axis_];
  const std::size_t stride = factors_.stride();
  const std::size_t next = axis_ == 1 ? op_.row_start(1, 0) : op_.row_start(0, 1);
  const auto factors = [&](int i) { return axis_ == 1 ? factors_.row(i, k) : factors_.row(j, i); };
  const auto stretches = [&](int i) {
    return factors_.constant_stretches(axis_ == 1 ? i : j, axis_ == 1 ? k : i);
  };
  r += op_.row_start(j, k);
  u += op_.row_start(j, k);
  for (int i = 0; i < count; ++i) {
    double* const row = r + i * next;
    const double* const before = row - (i > 0 ? next : 0);
    const double* const lower = factors(i);
    varying_kernels().varying_sum({.out = row,
                                   .scale = lower + 2 * stride,
                                   .base = row,
                                   .taps = &before,
                                   .weights = &lower,
                                   .count = 1,
                                   .begin = begin,
                                   .end = end,
                                   .constant = stretches(i)});
  }
  for (int i = count; i-- > 0;) {
    double* const row = r + i * next;
    const double* const after = row + (i + 1 < count ? next : 0);
    const double* const upper = factors(i) + stride;
    varying_kernels().varying_sum({.out = row,
                                   .base = row,
                                   .taps = &after,
                                   .weights = &upper,
                                   .count = 1,
                                   .begin = begin,
                                   .end = end,
                                   .constant = stretches(i)});
    varying_kernels().varying_sum({.out = u + i * next,
                                   .adds = true,
                                   .factor = omega,
                                   .base = row,
                                   .begin = begin,
                                   .end = end,
                                   .parity = parity});
  }
}

void LineSolver::correct_rows(int k, int begin, int end, const RowColours& colours, double omega, double* r,
                              double* u) const {
  const int n = op_.size()[0];
  if (axis_ == 1) {
    if (colours.parity(0, k) != RowColours::none)
      solve_side_by_side(0, k, 0, n, colours.parity(0, k), omega, r, u);
    return;
  }
  const std::size_t stride = factors_.stride();
  for (int j = begin; j < end; ++j) {
    if (colours.parity(j, k) == RowColours::none) continue;
    const double* factors = factors_.row(j, k);
    double* const row = r + op_.row_start(j, k);
    double* const target = u + op_.row_start(j, k);
    double value = 0;
    for (int x = 0; x < n; ++x)
      row[x] = value = factors[2 * stride + x] * row[x] - factors[2 * stride + x] * factors[x] * value;
    value = 0;
    for (int x = n; x-- > 0;) {
      value = row[x] - factors[stride + x] * value;
      target[x] += omega * value;
    }
  }
}

void LineSolver::correct_across(const RowColours& colours, double omega, double* r, double* u) const {
  constexpr int strip = 1024;
  const int n = op_.size()[0];
  const int strips = (n + strip - 1) / strip;
  parallel_for(static_cast<std::size_t>(strips) * op_.size()[1], [&](std::size_t part) {
    const int j = static_cast<int>(part) / strips;
    const int begin = static_cast<int>(part) % strips * strip;
    if (colours.parity(j, 0) != RowColours::none)
      solve_side_by_side(j, 0, begin, std::min(n, begin + strip), colours.parity(j, 0), omega, r, u);
  });
}

}  // namespace lfa::detail
