#pragma once

#include <cmath>

#include "mg/grid/direct_solver.hpp"
#include "mg/grid/kernels.hpp"
#include "mg/walls/row_rule.hpp"
#include "mg/walls/shared_rows.hpp"

namespace lfa::detail {

/// A stencil of radius 1 with its own weights at each unknown: (A u)(x) = Σ_t a_t(x) u(x + offsets[t]).
/// Points count from the first unknown. A weight that reaches through a wall is zero.
struct VaryingStencil {
  Offset wraps{};
  std::vector<Offset> offsets;
  /// One array for each offset. An operator has 1/diagonal after them, or 0, and then its row sums.
  SharedRows rows;

  const Offset& size() const { return rows.size(); }
  /// -1 if there is no such offset.
  int tap(const Offset& offset) const;
  const double* weights(int tap, int j, int k) const { return rows.row(j, k) + tap * rows.stride(); }
  const double* inverse_diagonal(int j, int k) const {
    return weights(static_cast<int>(offsets.size()), j, k);
  }
  const double* sums(int j, int k) const { return inverse_diagonal(j, k) + rows.stride(); }
  int neighbour(int axis, int i) const { return inside_or_wrapped(i, size()[axis], wraps[axis] != 0); }
  /// True if it has the offsets to both neighbours along each axis.
  bool has_cross(int dimension) const;
  std::vector<MatrixEntry> entries() const;

  /// Writes the diagonal of an operator's row of so many points, and its inverse, given the other arrays.
  void complete_from_sums(int points, double* row) const;
};

/// The arrays of an operator's row, whose centre is the middle tap, as the kernels take them. The result
/// lasts until this thread asks for the next.
RowTaps<double> weights_in(const double* row, std::size_t taps, int points);
/// From the couplings and the row sums. `sizes` gets Σ_j |a_ij|.
void find_diagonal(const double* row, std::size_t taps, int points, double* diagonal, double* sizes);

/// The offsets of a stencil in streamed axes, their opposites, and all that mirroring at a wall makes of
/// them.
std::vector<Offset> mirrored_support(const Stencil& stencil, const Shape& shape);

/// The operator of a constant stencil on a scalar grid.
VaryingStencil varying_operator(const Stencil& op, const Shape& shape);
/// A smoother's stencil of radius 1, mirrored at the walls.
VaryingStencil varying_smoother(const Stencil& smoother, const Shape& shape);

}  // namespace lfa::detail
