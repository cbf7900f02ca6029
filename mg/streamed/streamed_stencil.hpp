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
        shifts_(grid.layout, stencil.offsets) {}

  /// e = ω M v, or e += that, on the rows of a run. v is given at row 0 of the plane.
  void apply(const RowRun& run, const Real* v, double omega, bool adds) const {
    const int k = run.k;
    for (int first = run.begin; first < run.begin + 2; ++first)
      for (int j = first, next = j; j < run.end; j = next) {
        while (next < run.end && weights_.slot(next, k) == weights_.slot(j, k) &&
               shifts_.at(next, k, 0) == shifts_.at(j, k, 0))
          next += 2;
        for (const int half : {0, 1})
          apply_to_half({j, k, (next - j) / 2}, half, v, static_cast<Real>(omega), adds);
      }
    for (int j = run.begin; j < run.end; ++j) grid_.layout.seal(grid_.e(j, k));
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
};

}  // namespace lfa::detail
