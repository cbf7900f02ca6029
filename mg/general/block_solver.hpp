#pragma once

#include <map>
#include <vector>

#include "lfa/model/hierarchy.hpp"
#include "mg/grid/direct_solver.hpp"

namespace lfa::detail {

/// Solves (D + weight · L) e = r, where D couples the points of a block and L reaches the blocks before it:
/// the core of Gauss-Seidel, of line and block relaxation, and of ILU's two triangles.
class BlockSolver {
 public:
  /// The matrix sees zero beyond a Dirichlet boundary.
  BlockSolver(const Stencil& matrix, const BlockStage& stage, double weight, const Shape& shape);

  /// Overwrites r with e, which is zero on the blocks of other colours.
  void solve(double* r);

 private:
  struct Coupling {
    Offset offset;
    std::ptrdiff_t shift;
    double value;
  };
  /// The unknowns of a block: the first one, and how many on each axis.
  std::pair<Offset, Offset> extent(const Offset& block) const;
  /// True if the couplings of a point all stay inside the grid.
  bool is_inner(const Offset& point) const;
  double earlier_sum(const Offset& point, const double* e) const;
  /// Returns the largest change of e.
  double solve_block(const Offset& block, const double* r, double* e, std::vector<double>& values) const;
  /// The same for a run of inner points, each a block of its own.
  double solve_points(const Offset& first, int count, const double* r, double* e) const;
  double sweep(const double* r, double* e) const;

  Shape shape_;
  Offset block_;
  Offset counts_{};
  Offset reach_;
  Visit order_;
  Colouring colour_;
  double inverse_diagonal_ = 0;
  std::vector<Coupling> earlier_;
  std::map<Offset, DirectSolver> solvers_;  // by the size of a block, which is smaller at the boundary
  Buffer right_side_;
};

Colouring streamed_colour(const Colouring& colour, int dimension);

}  // namespace lfa::detail
