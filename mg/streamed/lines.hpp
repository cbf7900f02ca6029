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

/// Lines across the planes are eliminated from both ends towards the middle, so that two threads can stream
/// whole planes. This is the turn of plane k in that: the lower planes, the upper ones downwards, and the
/// middle. It is its own inverse.
inline int elimination_turn(int k, int planes) { return k < planes / 2 ? k : planes - 1 + planes / 2 - k; }

/// The tridiagonal part T of an operator along an axis that does not wrap, as the three arrays 1/pivot,
/// -lower/pivot and -upper/pivot, with the first times `unit`. Without `omega`, these are the LU factors of
/// T; along z, its planes are in the order of their turns. With it, each pivot is the diagonal over ω, so
/// that one substitution is a sweep of SOR.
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
        for (const int half : {0, 1}) {
          if (!colours.has(half, 0, run.k)) continue;
          const Span whole{0, grid_.layout.length};
          for (int j = 0; j < run.end; ++j) eliminate({j, run.k, half, whole}, {true, false});
          for (int j = run.end; j-- > 0;) substitute({j, run.k, half, whole}, 1, omega);
        }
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
    for (const int half : {0, 1}) combine_along({j, k, half, {0, layout.length}}, r, {true, false, false});
    const int pairs = (layout.size[0] + 1) / 2;
    if (forward)
      grid_.kernels.substitute({r, r + layout.odd}, {factors_.array(slot, 1, 0), factors_.array(slot, 1, 1)},
                               0, pairs, 1);
    if (backward)
      grid_.kernels.substitute({r + layout.odd, r}, {factors_.array(slot, 2, 1), factors_.array(slot, 2, 0)},
                               pairs - 1, -1, -1);
    grid_.combine(grid_.e(j, k), grid_.e(j, k), omega, r);
  }

 private:
  /// A part of half a row, which lines cross side by side.
  struct Cut {
    int j;
    int k;
    int half;
    Span part;
  };

  /// Calls work(cut) on one of so many shares of a plane: on some of its rows, or on a part of its only one.
  template <class Work>
  void visit_share(const RowColours& colours, int k, int share, int shares, const Work& work) const {
    const RowLayout& layout = grid_.layout;
    const auto own = [&](int count, int unit) {
      return Span{count / unit * share / shares * unit, count / unit * (share + 1) / shares * unit};
    };
    const bool is_one_row = layout.size[1] == 1;
    const Span rows = is_one_row ? Span{0, 1} : own(layout.size[1], 1);
    const Span part = is_one_row ? own(layout.length, RowLayout::alignment) : Span{0, layout.length};
    for (int j = rows.begin; j < rows.end && part.begin < part.end; ++j)
      for (const int half : {0, 1})
        if (colours.has(half, j, 0)) work(Cut{j, k, half, part});
  }

  void correct_across_planes(const RowColours& colours, double omega, bool takes_residual) const {
    const int middle = grid_.layout.size[2] / 2;
    const int shares = (thread_count() + 1) / 2;
    const auto on_sides = [&](bool inwards, const auto& work) {
      parallel_for(2L * shares, [&](std::size_t task) {
        const int side = task % 2 == 0 ? -1 : 1;
        const int count = side < 0 ? middle : grid_.layout.size[2] - 1 - middle;
        for (int i = 0; i < count; ++i)
          visit_share(colours, middle + side * (inwards ? count - i : i + 1), static_cast<int>(task / 2),
                      shares, work);
      });
    };
    const auto forward = [&](const Cut& cut) {
      const auto [j, k, half, part] = cut;
      if (takes_residual)
        grid_.kernels.residual(
            grid_.op.half_rows({j, k}, half, grid_.spare(0, k), grid_.r(0, k), grid_.e(0, k)).within(part));
      eliminate(cut, {k <= middle, k >= middle});
    };
    const auto backward = [&](const Cut& cut) { substitute(cut, std::clamp(middle - cut.k, -1, 1), omega); };
    grid_.flush();
    on_sides(true, forward);
    visit_share(colours, middle, 0, 1, forward);
    visit_share(colours, middle, 0, 1, backward);
    on_sides(false, backward);
  }

  /// In a row of y: y = the sum of these of the factors' arrays, each times y at its own point along the
  /// lines. Without the pivots, y += that.
  void combine_along(const Cut& cut, Real* y, const std::array<bool, 3>& arrays) const {
    const auto [j, k, half, part] = cut;
    const RowLayout& layout = grid_.layout;
    const int slot = factors_.slot(j, axis_ == 2 ? elimination_turn(k, layout.size[2]) : k);
    const std::ptrdiff_t at = half * layout.odd + part.begin;
    TapList<Real> taps;
    for (int array = 0; array < 3; ++array) {
      const int step = array == 0 ? 0 : 2 * array - 3;
      if (arrays[array])
        taps.add(y + at + (axis_ == 2 ? step * layout.plane : layout.start(j + step, k) - layout.start(j, k)),
                 factors_.array(slot, array, half) + part.begin);
    }
    const Span uniform = factors_.uniform(slot, half);
    grid_.kernels.products(taps.in({.out = y + at,
                                    .base = arrays[0] ? grid_.zeros() : y + at,
                                    .length = part.end - part.begin,
                                    .uniform = {uniform.begin - part.begin, uniform.end - part.begin}}));
  }

  /// With the values before it, after it, or both. y is in the spare field.
  void eliminate(const Cut& cut, const std::array<bool, 2>& with) const {
    combine_along(cut, grid_.spare(cut.j, cut.k), {true, with[0], with[1]});
  }

  /// Finishes y from the final values on one side, if any, and adds ω y to e.
  void substitute(const Cut& cut, int side, double omega) const {
    Real* const y = grid_.spare(cut.j, cut.k);
    if (side != 0) combine_along(cut, y, {false, side == -1, side == 1});
    const std::ptrdiff_t at = cut.half * grid_.layout.odd + cut.part.begin;
    Real* const e = grid_.e(cut.j, cut.k) + at;
    grid_.kernels.combine(e, e, static_cast<Real>(omega), y + at, cut.part.end - cut.part.begin);
  }

  StreamedGrid<Real>& grid_;
  RowWeights<Real> factors_;
  int axis_;
};

}  // namespace lfa::detail
