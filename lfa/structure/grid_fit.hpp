#pragma once

#include "lfa/model/assembled_matrix.hpp"

namespace lfa::detail {

/// A way to number a grid's unknowns with x running fastest.
struct GridFit {
  int dimension = 1;
  Offset shape = unit_box;
  int fields = 1;
  bool in_blocks = false;  // field after field; else the fields of a point are side by side
  Offset reach{};          // of the matrix's couplings on it
  Offset wraps{};          // 1 where they pass through a face

  Site site_of(int row) const;
};

/// The grid on which the couplings are shortest. Fails if there is none, or two that are as good.
GridFit inferred_grid(const SparseMatrix& matrix);
/// Fails if the couplings are long on this grid, or shorter on another.
GridFit given_grid(const SparseMatrix& matrix, const std::vector<int>& sizes);

/// The first grid point is the lattice point `first`.
Placement grid_placement(const GridFit& grid, const Offset& first);

}  // namespace lfa::detail
