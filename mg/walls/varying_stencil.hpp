#pragma once

#include <optional>
#include "lfa/core/sparse_matrix.hpp"
#include "mg/grid/direct_solver.hpp"
#include "mg/walls/diffusion.hpp"

namespace lfa::detail {

/// A stencil of radius 1 with its own weights at each unknown: (A u)(x) = Σ_t a_t(x) u(x + offsets[t]).
/// Points count from the first unknown. A weight that reaches through a wall is zero.
struct VaryingStencil {
  Offset wraps{};
  std::vector<Offset> offsets;
  /// One array for each offset; an operator has 1/diagonal after them.
  SharedRows rows;

  const Offset& size() const { return rows.size(); }
  /// -1 if there is no such offset.
  int tap(const Offset& offset) const;
  const double* weights(int tap, int j, int k) const { return rows.row(j, k) + tap * rows.stride(); }
  const double* inverse_diagonal(int j, int k) const {
    return weights(static_cast<int>(offsets.size()), j, k);
  }
  int neighbour(int axis, int i) const { return inside_or_wrapped(i, size()[axis], wraps[axis] != 0); }
  std::size_t row_start(int j, int k) const {
    return (j + static_cast<std::size_t>(size()[1]) * k) * size()[0];
  }

  /// Runs `sum` on row (j, k), with this stencil on `values` as its weights and taps; null stands for zeros.
  /// Returns what the kernel does.
  double run(VaryingSum sum, const double* values, int j, int k) const;
  std::vector<MatrixEntry> entries() const;
  /// Σ_t |a_t| where the diagonal is largest.
  double norm() const;
};

/// The operator of a constant stencil, or of diffusion, on a scalar grid, times the inner shares.
VaryingStencil varying_operator(const Stencil& op, const Shape& shape);
VaryingStencil varying_operator(const std::shared_ptr<const Diffusion>& diffusion, const Shape& shape);
/// A matrix on the unknowns of a grid. Empty if it couples points that are no neighbours.
std::optional<VaryingStencil> varying_operator(const SparseMatrix& matrix, const Shape& shape);
/// Of smoother_rule.
VaryingStencil varying_smoother(const Stencil& smoother, const Shape& shape);

/// Writes 1/diagonal after the arrays of a row. Returns the first x at which the diagonal is zero, or -1.
int invert_diagonal(const VaryingStencil& layout, int points, double* row);

/// A smoother of radius 1 that was made for the cross `reference`, in the form of lfa/model/carried.hpp.
VaryingStencil carried_smoother(const Stencil& smoother, const Stencil& reference, const VaryingStencil& op);

}  // namespace lfa::detail
