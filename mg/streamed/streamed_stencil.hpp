#pragma once

#include "mg/streamed/streamed_grid.hpp"

namespace lfa::detail {

/// A smoother's matrix M on a streamed grid.
template <class Real>
class StreamedStencil {
 public:
  StreamedStencil(const StreamedGrid<Real>& grid, const VaryingStencil& stencil, double scale)
      : grid_(grid),
        count_(static_cast<int>(stencil.offsets.size())),
        weights_(grid.layout, stencil.rows, scale),
        shifts_(grid.layout, stencil.offsets),
        like_rows_(grid.layout, [this](int j, int k) {
          return weights_.slot(j, k) == weights_.slot(j + 2, k) &&
                 shifts_.at(j, k, 0) == shifts_.at(j + 2, k, 0);
        }) {}

  /// e = ω M v, or e += that, on the rows of a run. v is given at row 0 of the plane.
  void apply(const RowRun& run, const Real* v, double omega, bool adds) const {
    like_rows_.visit(run, [&](const RowSet& rows) {
      for (const int half : {0, 1}) apply_to_half(rows, half, v, static_cast<Real>(omega), adds);
    });
    for (int j = run.begin; j < run.end; ++j) grid_.layout.seal(grid_.e(j, run.k));
  }

 private:
  void apply_to_half(const RowSet& rows, int half, const Real* v, Real omega, bool adds) const {
    const RowLayout& layout = grid_.layout;
    std::array<const Real*, most_taps> taps;
    std::array<const Real*, most_taps> arrays;
    const int slot = weights_.slot(rows.j, rows.k);
    const std::ptrdiff_t* const shifts = shifts_.at(rows.j, rows.k, half);
    v += layout.start(rows.j, 0) - layout.start(0, 0) + half * layout.odd;
    for (int t = 0; t < count_; ++t) {
      taps[t] = v + shifts[t];
      arrays[t] = weights_.array(slot, t, half);
    }
    grid_.kernels.products({grid_.e(rows.j, rows.k) + half * layout.odd, adds, omega, taps.data(),
                            arrays.data(), count_, layout.length, weights_.uniform(slot, half), rows.count,
                            layout.stride, layout.stride});
  }

  const StreamedGrid<Real>& grid_;
  int count_;
  RowWeights<Real> weights_;
  TapShifts shifts_;
  LikeRows like_rows_;
};

}  // namespace lfa::detail
