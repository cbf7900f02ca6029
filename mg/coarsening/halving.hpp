#pragma once

#include "mg/walls/varying_stencil.hpp"

namespace lfa::detail {

/// A coarse grid of every second unknown along some axes, and the interpolation from it. It takes any size:
/// an axis may end on a fine point, and an odd periodic one has two coarse points side by side.
struct Halving {
  Offset fine{};
  Offset coarse{};
  Offset step{};   // 1 or 2
  Offset start{};  // the first coarse point
  Offset wraps{};
  /// Column I of P: the fine point start + step · I + offsets[t] gets weights(t)[I] of the coarse value.
  std::vector<Offset> offsets;
  SharedRows weights;
  /// Row I of R in the same form. If it is empty, R is Pᵀ.
  SharedRows restriction;

  Halving() = default;
  Halving(const Offset& fine, const Offset& wraps, const Offset& step, const Offset& start);
  /// A copy without the weights.
  Halving geometry() const { return {fine, wraps, step, start}; }

  /// The fine index at `offset` from coarse point i; -1 outside.
  int fine_index(int axis, int i, int offset) const {
    return inside_or_wrapped(start[axis] + step[axis] * i + offset, fine[axis], wraps[axis] != 0);
  }
  /// -1 if fine index i is no coarse point.
  int coarse_index(int axis, int i) const {
    const int at = i - start[axis];
    return at < 0 || (at & (step[axis] - 1)) != 0 ? -1 : at >> (step[axis] - 1);
  }
  /// How many coarse points lie before fine index i.
  int coarse_count(int axis, int i) const { return (i - start[axis] + step[axis] - 1) / step[axis]; }
  /// The same as fine_index, but -1 too if that is another coarse point.
  int child(int axis, int i, int offset) const {
    return offset != 0 && distance(axis, i, offset) == 1 ? -1 : fine_index(axis, i, offset);
  }
  /// In fine points, from coarse point i to its neighbour in this direction.
  int distance(int axis, int i, int direction) const {
    const bool at_seam =
        wraps[axis] != 0 && fine[axis] % 2 == 1 && i == (direction < 0 ? 0 : coarse[axis] - 1);
    return at_seam ? 1 : step[axis];
  }
  int tap(const Offset& offset) const {
    return offset[0] + step[0] - 1 +
           (2 * step[0] - 1) * (offset[1] + step[1] - 1 + (2 * step[1] - 1) * (offset[2] + step[2] - 1));
  }
  /// Appends what tells the coarse row (j, k) from others: the operator's rows within `reach`, and the seams.
  void append_key(const VaryingStencil& op, int j, int k, int reach, std::vector<int>& key) const;
  /// out[I] += factor[I] · row[fine index of I, + offset], along a coarse row.
  void add_sampled(double* out, const double* factor, const double* row, int offset) const;
};

/// The same weights at each coarse point, for the halving's offsets, but none through the ends of a row.
SharedRows constant_weights(const Halving& halving, const std::function<double(const Offset&)>& weight);

}  // namespace lfa::detail
