#pragma once

#include "mg/coarsening/cubic.hpp"
#include "mg/coarsening/halving.hpp"
#include "mg/streamed/streamed_grid.hpp"

namespace lfa::detail {

/// The way between two streamed grids. Where x is halved, a coarse row in natural order lies beside each half
/// of a fine row, so all taps run in step.
template <class Real>
class StreamedTransfer {
 public:
  StreamedTransfer(const Halving& halving, StreamedGrid<Real>& fine, StreamedGrid<Real>& coarse)
      : halving_(halving.geometry()),
        fine_(fine),
        coarse_(coarse),
        layout_(RowLayout(halving.coarse, halving.wraps, halving.step[0] == 2 ? 1 : 2)
                    .list_of(halving.coarse[1] * halving.coarse[2])),
        handed_(layout_),
        interpolation_(layout_, halving.weights, 1, true),
        restriction_(halving.restriction.distinct() > 0 ? RowWeights<Real>(layout_, halving.restriction)
                                                        : interpolation_) {
    for (std::size_t t = 0; t < halving.offsets.size(); ++t) {
      const Offset& o = halving.offsets[t];
      along_x_[o[1] + 1][o[2] + 1].push_back({t, o[0]});
      for (const int axis : {1, 2})
        reach_[axis] = {std::min(reach_[axis].begin, o[axis]), std::max(reach_[axis].end, o[axis] + 1)};
    }
    for (const int axis : {1, 2}) {
      parents_[axis].resize(halving.fine[axis]);
      for (int i = 0; i < halving.coarse[axis]; ++i)
        for (int o = reach_[axis].begin; o < reach_[axis].end; ++o)
          if (const int child = halving.child(axis, i, o); child >= 0)
            parents_[axis][child].push_back({i, o});
    }
    like_rows_ = LikeRows(fine.layout, [this](int j, int k) { return is_like_the_next(j, k); });
  }

  /// Adds the step r_coarse = R (r - A e) to the fine grid's pass.
  void restrict_residual() {
    fine_.add_runs(2, [this](const RowRun& run) { restrict_run(run); });
  }

  /// Adds the step e += weight P e_coarse.
  void interpolate(double weight) {
    hand_up();
    fine_.add_runs(0, [this, weight](const RowRun& run) {
      like_rows_.visit(run, [&](const RowSet& rows, int half) {
        interpolate_half(rows, half, static_cast<Real>(weight));
      });
      const RowLayout& fine = fine_.layout;
      for (int j = run.begin; j < run.end && fine.wraps[0] != 0; ++j) {
        Real* const e = fine_.e(j, run.k);
        // The copy at a periodic face has children of its own.
        for (int x = fine.size[0] + 1; x < std::min(fine.size[0] + 3, 2 * fine.length); ++x)
          e[fine.place(x)] = 0;
        fine.seal(e);
      }
    });
  }

  /// Adds the step e = I e_coarse, where I is cubic along each axis.
  void interpolate_cubically() {
    std::array<std::vector<std::vector<AxisTap>>, 3> taps;
    for (int axis = 0; axis < 3; ++axis)
      taps[axis] = cubic_taps(halving_.fine[axis], halving_.coarse[axis], halving_.start[axis],
                              halving_.step[axis], halving_.wraps[axis] != 0);
    const RowLayout& layout = coarse_.layout;
    const RowStore<Real> widened(
        fine_.layout.list_of(static_cast<int>(layout.rows())));  // the coarse rows, at every fine x
    coarse_.add_step(0, [&](int j, int k, const RowRun&) {
      const Real* const e = coarse_.e(j, k);
      Real* const row = widened.row(0, static_cast<int>(layout.number(j, k)));
      for (int x = 0; x < halving_.fine[0]; ++x) {
        double value = 0;
        for (const AxisTap& tap : taps[0][x]) value += tap.weight * e[layout.place(tap.index)];
        row[widened.layout().place(x)] = static_cast<Real>(value);
      }
    });
    coarse_.flush();
    fine_.add_step(0, [this, widened, taps](int j, int k, const RowRun&) {
      Real* const e = fine_.e(j, k);
      fine_.clear(e);
      for (const AxisTap& z : taps[2][k])
        for (const AxisTap& y : taps[1][j]) {
          const Real* const row = widened.row(0, static_cast<int>(coarse_.layout.number(y.index, z.index)));
          for (const int half : {0, 1}) {
            Real* const part = e + half * fine_.layout.odd;
            fine_.kernels.combine(part, part, static_cast<Real>(y.weight * z.weight),
                                  row + half * widened.layout().odd, fine_.layout.length);
          }
        }
      fine_.layout.seal(e);
    });
  }

 private:
  /// Copies the coarse correction to the rows that `handed` returns, in the layout of the weights.
  void hand_up() {
    coarse_.add_step(0, [this](int j, int k, const RowRun&) {
      const Real* const e = coarse_.e(j, k);
      Real* const row = handed(j, k);
      if (layout_.halves == 2) {
        for (const int half : {0, 1})
          std::copy_n(e + half * coarse_.layout.odd, layout_.length, row + half * layout_.odd);
      } else {
        coarse_.kernels.interleave(row, e, e + coarse_.layout.odd, layout_.length / 2);
      }
      layout_.seal(row);
    });
    coarse_.flush();
  }
  Real* handed(int j, int k) const { return handed_.row(0, j + halving_.coarse[1] * k); }

  struct Tap {
    std::size_t array;
    int dx;
  };
  struct Parent {
    int index;
    int offset;  // of the child
  };

  /// True if fine row j + 2 takes from the next coarse rows what row j takes from its own.
  bool is_like_the_next(int j, int k) const {
    return std::ranges::equal(parents_[1][j], parents_[1][j + 2], [&](const Parent& own, const Parent& next) {
      return next.index == own.index + 3 - halving_.step[1] && next.offset == own.offset &&
             std::ranges::all_of(parents_[2][k], [&](const Parent& z) {
               return interpolation_.slot(own.index, z.index) == interpolation_.slot(next.index, z.index);
             });
    });
  }

  void interpolate_half(const RowSet& rows, int half, Real weight) const {
    const auto [j, k, count] = rows;
    const bool is_halved = layout_.halves == 1;
    const int own_half = is_halved ? 0 : half;
    TapList<Real> taps;
    Span uniform{0, layout_.length};
    for (const Parent& z : parents_[2][k])
      for (const Parent& y : parents_[1][j]) {
        const int slot = interpolation_.slot(y.index, z.index);
        const Span own = interpolation_.uniform(slot, own_half);
        for (const Tap& tap : along_x_[y.offset + 1][z.offset + 1]) {
          // The fine point 2 i + half is start + 2 I + dx.
          const int twice = half - halving_.start[0] - tap.dx;
          if (is_halved && twice % 2 != 0) continue;
          const int shift = is_halved ? twice / 2 : 0;
          taps.add(handed(y.index, z.index) + own_half * layout_.odd + shift,
                   interpolation_.array(slot, tap.array, own_half) + shift);
          uniform = intersection(uniform, {own.begin - shift, own.end - shift});
        }
      }
    Real* const e = fine_.e(j, k) + half * fine_.layout.odd;
    fine_.kernels.products(taps.in({.out = e,
                                    .base = e,
                                    .length = fine_.layout.length,
                                    .uniform = uniform,
                                    .factor = weight,
                                    .rows = count,
                                    .step = fine_.layout.stride,
                                    .tap_step = (3 - halving_.step[1]) * layout_.plane}));
  }

  /// The residual is never stored whole. A worker keeps three planes of its strip, and computes the rows at
  /// the strip's edge a second time.
  void restrict_run(const RowRun& run) const {
    const int z = halving_.coarse_index(2, run.k);
    const Span rows{halving_.coarse_count(1, run.begin), halving_.coarse_count(1, run.end)};
    if (z < 0 || rows.begin == rows.end) return;
    const int low = halving_.start[1] + halving_.step[1] * rows.begin + reach_[1].begin;
    const int high = halving_.start[1] + halving_.step[1] * (rows.end - 1) + reach_[1].end;
    std::array<int, 3> planes{-1, -1, -1};  // in the scratch, by the offset
    for (int o = reach_[2].begin; o < reach_[2].end; ++o) {
      const int k = halving_.child(2, z, o);
      if (k < 0) continue;
      planes[o + 1] = 1 + (run.k + o + 3) % 3;
      const bool is_kept = o < 0 && run.k - 2 >= run.since;
      if (!is_kept) keep_residual({k, low, high, run.worker}, planes[o + 1]);
    }
    for (int y = rows.begin, count = 1; y < rows.end; y += count) {
      for (count = 1; y + count < rows.end && is_restricted_alike(y, y + count, z);) ++count;
      for (int half = 0; half < layout_.halves; ++half)
        restrict_half(
            {z, y, y + count, run.worker}, half, planes,
            layout_.halves == 1 ? fine_.scratch(run, 0) : coarse_.r(y, z) + half * coarse_.layout.odd);
      for (int i = 0; i < count; ++i) {
        Real* const r = coarse_.r(y + i, z);
        if (layout_.halves == 1)
          fine_.kernels.deinterleave(fine_.scratch(run, 2 * i), r, r + coarse_.layout.odd,
                                     layout_.length / 2);
        coarse_.layout.unseal(r);
      }
    }
  }

  /// Coarse rows that are next to each other take from fine rows that are too, away from the ends of the
  /// plane.
  bool is_restricted_alike(int first, int y, int z) const {
    return layout_.halves == 1 && halving_.step[1] == 2 && first > 0 && y + 1 < halving_.coarse[1] &&
           restriction_.slot(y, z) == restriction_.slot(first, z);
  }

  /// The rows may reach one beyond the ends of the plane.
  void keep_residual(const RowRun& rows, int plane) const {
    const int n = halving_.fine[1];
    const auto keep = [&](int begin, int end) {
      const RowRun run{rows.k, begin, end, rows.worker};
      fine_.residual(run, plane);
      fine_.seal(run, fine_.scratch(run, 0, plane));
    };
    keep(std::max(rows.begin, 0), std::min(rows.end, n));
    if (halving_.wraps[1] != 0 && rows.begin < 0) keep(n - 1, n);
    if (halving_.wraps[1] != 0 && rows.end > n) keep(0, 1);
  }

  void restrict_half(const RowRun& coarse_rows, int half, const std::array<int, 3>& planes, Real* out) const {
    TapList<Real> taps;
    const int slot = restriction_.slot(coarse_rows.begin, coarse_rows.k);
    for (int oy = reach_[1].begin; oy < reach_[1].end; ++oy) {
      const int j = halving_.child(1, coarse_rows.begin, oy);
      for (int oz = reach_[2].begin; oz < reach_[2].end && j >= 0; ++oz) {
        if (planes[oz + 1] < 0) continue;
        const Real* const row = fine_.scratch(coarse_rows, j, planes[oz + 1]);
        for (const Tap& tap : along_x_[oy + 1][oz + 1])
          taps.add(row + fine_.layout.place(halving_.start[0] + tap.dx + half),
                   restriction_.array(slot, tap.array, half));
      }
    }
    fine_.kernels.products(taps.in({.out = out,
                                    .base = fine_.zeros(),
                                    .length = layout_.length,
                                    .uniform = restriction_.uniform(slot, half),
                                    .rows = coarse_rows.end - coarse_rows.begin,
                                    .step = fine_.layout.stride}));
  }

  Halving halving_;
  StreamedGrid<Real>& fine_;
  StreamedGrid<Real>& coarse_;
  RowLayout layout_;  // of the coarse rows that lie beside the fine ones
  RowStore<Real> handed_;
  RowWeights<Real> interpolation_;
  RowWeights<Real> restriction_;
  std::array<std::array<std::vector<Tap>, 3>, 3> along_x_;  // by the offset in y and in z
  std::array<Span, 3> reach_{};                             // of the offsets along an axis
  std::array<std::vector<std::vector<Parent>>, 3> parents_;
  LikeRows like_rows_;  // of the fine grid, in the interpolation
};

}  // namespace lfa::detail
