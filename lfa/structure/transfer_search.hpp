#pragma once

#include "lfa/model/problem.hpp"
#include "lfa/structure/lattice_frame.hpp"
#include "lfa/structure/repetition.hpp"

namespace lfa::detail {

/// For each column of P, the middle of the fine points at which it is largest. A column that a wall cuts off
/// is placed as the whole column that it is a part of.
std::vector<Point> column_places(const AssembledMatrix& matrix, const Repetition& op, const SparseMatrix& p);

/// Counts the cells from one that holds a coarse vertex, which is a column with most entries.
void align_with_coarse_points(Placement& fine, LatticeFrame& frame, const SparseMatrix& p,
                              const std::vector<Point>& coarse_points);

struct FineMesh {
  const Placement& placement;
  const LatticeFrame& frame;
  const Crystal& crystal;
  const Repetition& op;
};

/// The smallest box of fine cells with which P repeats, and the coarse unknowns in it.
CoarseGrid repeating_interpolation(const FineMesh& fine, const SparseMatrix& p,
                                   const std::vector<Point>& coarse_points);

/// Linear interpolation on the triangles of a 2D operator that couples along one diagonal of its cells.
std::optional<CoarseGrid> triangle_interpolation(const SystemStencil& op, const Crystal& crystal);

}  // namespace lfa::detail
