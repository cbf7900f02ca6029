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
    for (const int half : {0, 1}) {
      Real* const part = r + half * layout.odd;
      const Real* const pivots = factors_.array(slot, 0, half);
      grid_.kernels.products(
          {part, false, 1, &part, &pivots, 1, layout.length, factors_.uniform(slot, half)});
    }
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

  void correct_across_planes(const RowColours& colours, double omega, bool takes_residual) const {
    const RowLayout& layout = grid_.layout;
    const int rows = layout.size[1];
    const int middle = layout.size[2] / 2;
    // More than two threads share the rows of a plane, or else the one row.
    const int parts = (thread_count() + 1) / 2;
    const auto on_plane = [&](int k, int part, const auto& work) {
      const int blocks = layout.length / RowLayout::alignment;
      const Span span = rows > 1 ? Span{0, layout.length}
                                 : Span{blocks * part / parts * RowLayout::alignment,
                                        blocks * (part + 1) / parts * RowLayout::alignment};
      for (int j = rows > 1 ? rows * part / parts : 0; j < (rows > 1 ? rows * (part + 1) / parts : 1); ++j)
        for (const int half : {0, 1})
          if (colours.has(half, j, 0) && span.begin < span.end) work(Cut{j, k, half, span});
    };
    const auto eliminate_plane = [&](int k, int part) {
      on_plane(k, part, [&](const Cut& cut) {
        const int j = cut.j;
        if (takes_residual)
          grid_.kernels.residual(
              grid_.op.half_rows({j, k}, cut.half, grid_.spare(j, k), grid_.r(j, k), grid_.e(j, k), 1)
                  .within(cut.part));
        eliminate(cut, {k <= middle, k >= middle});
      });
    };
    const auto on_sides = [&](const std::function<void(int, int, int)>& work) {
      parallel_for(2L * parts, [&](std::size_t task) {
        const int side = task % 2 == 0 ? -1 : 1;
        work(side, side < 0 ? middle : layout.size[2] - 1 - middle, static_cast<int>(task / 2));
      });
    };
    grid_.flush();
    on_sides([&](int side, int count, int part) {
      for (int away = count; away > 0; --away) eliminate_plane(middle + side * away, part);
    });
    for (int part = 0; part < parts; ++part) eliminate_plane(middle, part);
    for (int part = 0; part < parts; ++part)
      on_plane(middle, part, [&](const Cut& cut) { substitute(cut, 0, omega); });
    on_sides([&](int side, int count, int part) {
      for (int away = 1; away <= count; ++away)
        on_plane(middle + side * away, part, [&](const Cut& cut) { substitute(cut, -side, omega); });
    });
  }

  /// The values of y so many steps along the lines.
  Real* y(const Cut& cut, int steps = 0) const {
    return grid_.spare(cut.j + (axis_ == 1 ? steps : 0), cut.k + (axis_ == 2 ? steps : 0)) +
           cut.half * grid_.layout.odd + cut.part.begin;
  }

  /// y = the sum of these of the factors' arrays, each times y at its own point; or with `adds`, y += that.
  void combine_along(const Cut& cut, const std::array<bool, 3>& arrays, bool adds) const {
    const int slot = factors_.slot(cut.j, axis_ == 2 ? elimination_turn(cut.k, grid_.layout.size[2]) : cut.k);
    std::array<const Real*, 3> taps;
    std::array<const Real*, 3> weights;
    int count = 0;
    for (int array = 0; array < 3; ++array) {
      if (!arrays[array]) continue;
      taps[count] = y(cut, array == 0 ? 0 : 2 * array - 3);
      weights[count++] = factors_.array(slot, array, cut.half) + cut.part.begin;
    }
    const Span uniform = factors_.uniform(slot, cut.half);
    grid_.kernels.products({y(cut),
                            adds,
                            1,
                            taps.data(),
                            weights.data(),
                            count,
                            cut.part.end - cut.part.begin,
                            {uniform.begin - cut.part.begin, uniform.end - cut.part.begin}});
  }

  /// With the values before it, after it, or both.
  void eliminate(const Cut& cut, const std::array<bool, 2>& with) const {
    combine_along(cut, {true, with[0], with[1]}, false);
  }

  /// Finishes y from the final values on one side, if any, and adds ω y to e.
  void substitute(const Cut& cut, int side, double omega) const {
    if (side != 0) combine_along(cut, {false, side == -1, side == 1}, true);
    Real* const e = grid_.e(cut.j, cut.k) + cut.half * grid_.layout.odd + cut.part.begin;
    grid_.kernels.combine(e, e, static_cast<Real>(omega), y(cut), cut.part.end - cut.part.begin);
  }

  StreamedGrid<Real>& grid_;
  RowWeights<Real> factors_;
  int axis_;
};

}  // namespace lfa::detail
