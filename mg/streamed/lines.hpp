#pragma once

#include <optional>

#include "lfa/model/stage.hpp"
#include "mg/streamed/streamed_grid.hpp"

namespace lfa::detail {

/// For each row, which of its halves belong to a colour.
class RowColours {
 public:
  /// `origin` is the grid index of the first unknown. The colouring is in the problem's own axes, with moduli
  /// up to 2.
  RowColours(const Colouring& colour, const Offset& origin, int dimension) {
    for (int i = 0; i < 8; ++i)
      has_[i] = colour.contains(streamed(plus(origin, point_in({2, 2, 2}, i)), dimension));
  }
  bool has(int half, int j, int k) const { return has_[half + 2 * (j & 1) + 4 * (k & 1)]; }

 private:
  std::array<bool, 8> has_{};
};

/// The tridiagonal part T of an operator along an axis that does not wrap, as the three arrays 1/pivot,
/// -lower/pivot and -upper/pivot, with the first times `unit`. Without `omega`, these are the LU factors of
/// T. With it, each pivot is the diagonal over ω, so that one substitution is a sweep of SOR.
SharedRows line_factors(const VaryingStencil& op, int axis, double unit, std::optional<double> omega = {});

template <class Real>
class LineSolver {
 public:
  LineSolver(StreamedGrid<Real>& grid, const SharedRows& factors, int axis)
      : grid_(grid), factors_(grid.layout, factors), axis_(axis) {}

  /// Adds the steps of e += ω T⁻¹ r on the lines of a colour, where r is in the spare field. Lines across the
  /// planes can take that residual on their way, if they are not coupled.
  void correct(const RowColours& colours, double omega, bool takes_residual) const {
    if (axis_ == 0)
      return grid_.add_step(0, [=, this](int j, int k, const RowRun&) {
        if (colours.has(0, j, k)) correct_row(j, k, grid_.spare(j, k), true, true, omega);
      });
    if (axis_ == 1) {
      grid_.need_whole_planes();
      grid_.add_runs(0, [=, this](const RowRun& run) {
        for (const int half : {0, 1})
          if (colours.has(half, 0, run.k))
            correct_side_by_side(0, run.k, half, {0, grid_.layout.length}, omega);
      });
    } else {
      correct_across_planes(colours, omega, takes_residual);
    }
    if (grid_.layout.wraps[0] != 0)
      grid_.add_step(0, [this](int j, int k, const RowRun&) { grid_.layout.seal(grid_.e(j, k)); });
  }

  /// e += ω y on a row, where y comes from r by a substitution forward, backward, or both. It overwrites r.
  void correct_row(int j, int k, Real* r, bool forward, bool backward, double omega) const {
    const RowLayout& layout = grid_.layout;
    const int slot = factors_.slot(j, k);
    for (const int half : {0, 1}) {
      Real* const part = r + half * layout.odd;
      const Real* const pivots = factors_.array(slot, 0, half);
      grid_.kernels.products(
          {part, false, 1, &part, &pivots, 1, layout.length, factors_.uniform(slot, half)});
    }
    const int pairs = (layout.size[0] + 1) / 2;
    if (forward)
      substitute({r, r + layout.odd}, {factors_.array(slot, 1, 0), factors_.array(slot, 1, 1)}, 0, pairs, 1);
    if (backward)
      substitute({r + layout.odd, r}, {factors_.array(slot, 2, 1), factors_.array(slot, 2, 0)}, pairs - 1, -1,
                 -1);
    grid_.combine(grid_.e(j, k), grid_.e(j, k), omega, r);
  }

 private:
  /// y_x += a_x y_(x-1) along a split row, whose halves are given in the order of the visit. Only one product
  /// in each pair of points waits for the pair before.
  static void substitute(std::array<Real*, 2> y, std::array<const Real*, 2> a, long begin, long end,
                         long step) {
    Real before = 0;
    for (long i = begin; i != end; i += step) {
      const Real first = y[0][i];
      y[0][i] = first + a[0][i] * before;
      y[1][i] = before = (y[1][i] + a[1][i] * first) + (a[1][i] * a[0][i]) * before;
    }
  }

  void correct_across_planes(const RowColours& colours, double omega, bool takes_residual) const {
    constexpr int widest = 512;  // so that each thread has its own lines in 2D too
    const int length = grid_.layout.length;
    const int width = std::min(widest, (length / 2 + RowLayout::alignment - 1) & -RowLayout::alignment);
    const int step = grid_.layout.size[1] > 1 ? length : width;
    const int parts = (length + step - 1) / step;
    grid_.flush();
    parallel_for(static_cast<std::size_t>(parts) * grid_.layout.size[1], [&](std::size_t part) {
      const int j = static_cast<int>(part) / parts;
      const int begin = static_cast<int>(part) % parts * step;
      for (const int half : {0, 1})
        if (colours.has(half, j, 0))
          correct_side_by_side(j, 0, half, {begin, std::min(length, begin + step)}, omega, takes_residual);
    });
  }

  /// The lines that start in a part of row (j, k).
  void correct_side_by_side(int j, int k, int half, const Span& part, double omega,
                            bool takes_residual = false) const {
    const std::ptrdiff_t at = half * grid_.layout.odd + part.begin;
    const int length = part.end - part.begin;
    const auto row = [&](int i) { return axis_ == 1 ? std::pair(i, k) : std::pair(j, i); };
    const auto y = [&](int i) { return grid_.spare(row(i).first, row(i).second) + at; };
    const auto substitute_at = [&](int i, bool forward) {
      const int slot = factors_.slot(row(i).first, row(i).second);
      const std::array<const Real*, 2> taps{y(forward ? i - 1 : i + 1), y(i)};
      const std::array weights{factors_.array(slot, forward ? 1 : 2, half) + part.begin,
                               factors_.array(slot, 0, half) + part.begin};
      const Span uniform = intersection(factors_.uniform(slot, half), part);
      grid_.kernels.products({y(i),
                              !forward,
                              1,
                              taps.data(),
                              weights.data(),
                              forward ? 2 : 1,
                              length,
                              {uniform.begin - part.begin, uniform.end - part.begin}});
    };
    const int count = grid_.layout.size[axis_];
    for (int i = 0; i < count; ++i) {
      if (takes_residual)
        grid_.kernels.residual(
            grid_.op.half_rows({j, i}, half, grid_.spare(j, i), grid_.r(j, i), grid_.e(j, i), 1)
                .within(part));
      substitute_at(i, true);
    }
    for (int i = count; i-- > 0;) {
      substitute_at(i, false);
      Real* const e = grid_.e(row(i).first, row(i).second) + at;
      grid_.kernels.combine(e, e, static_cast<Real>(omega), y(i), length);
    }
  }

  StreamedGrid<Real>& grid_;
  RowWeights<Real> factors_;
  int axis_;
};

}  // namespace lfa::detail
