#pragma once

#include "lfa/model/hierarchy.hpp"
#include "mg/grid/direct_solver.hpp"
#include "mg/grid/levels.hpp"

namespace lfa::detail {

/// The cycle driver: V-, W- and F-cycles and full multigrid, on levels of any kind.
class Multigrid {
 public:
  /// Level `exact_level` is solved exactly: directly if it is the last, else by cycles on the rest. `fused`
  /// may be null; otherwise it holds the same levels, and runs the cycles that start on one of at least
  /// `least_fused_intervals`. `method` gives the cycle, and the weights of the corrections; the last of those
  /// holds for all further levels.
  Multigrid(std::unique_ptr<WholeLevels> whole, std::unique_ptr<Levels> fused, const Hierarchy& method,
            std::size_t exact_level);

  const Shape& shape() const { return whole_->shape(0); }
  double operator_size() const { return whole_->operator_size(); }
  std::size_t level_count() const { return whole_->count(); }
  bool is_fused() const { return fused_ != nullptr; }

  /// Comes before the first cycle on any data.
  double residual_norm(const double* f, double* u);
  /// Stores f - A u, which is -A u for a null f, and returns its norm.
  double residual(const double* f, double* u, double* result) { return whole_->residual({f, u}, result); }
  /// One cycle; returns the norm of the residual after it. With `more_follow`, the first half of the next
  /// cycle is run too, so u is no iterate until a cycle without it has ended.
  double cycle(const double* f, double* u, bool more_follow = false);
  /// z = B r, for one cycle B from zero. Both have zero boundary values.
  void precondition(const double* r, double* z);
  /// Full multigrid: replaces u inside the boundary. Returns the norms of the residual of zero and of the
  /// result.
  std::pair<double, double> full_cycle(const double* f, double* u);

 private:
  Levels& levels_from(std::size_t top) const;
  double cycle_from(std::size_t top, const Arrays& arrays, bool more_follow);
  void solve_coarse(Levels& levels, std::size_t level, Cycle cycle);
  void find_correction(Levels& levels, std::size_t level, Cycle cycle);
  void solve_by_cycles(std::size_t level);

  std::unique_ptr<WholeLevels> whole_;
  std::unique_ptr<Levels> fused_;
  Cycle cycle_;
  std::vector<double> correction_weights_;
  std::size_t exact_level_;
  bool half_done_ = false;
};

/// The other two are the oracles of the first. A method that the fused path does not cover runs on the
/// general one.
enum class SolverPath { fastest, fused_in_double, general };

/// Matrix-free multigrid for a constant scalar operator, with one grid for each level. Its arrays have the
/// shape of the finest grid, and u holds the boundary values.
Multigrid stencil_multigrid(const Hierarchy& hierarchy, const std::vector<Shape>& grids,
                            std::size_t exact_level, SolverPath path = SolverPath::fastest,
                            const CorrectionOf& coarsest = {});
/// For a last grid that is too large to factorise: one symmetric V(2,2) cycle of black-box levels under it.
Correction black_box_cycle(const Stencil& op, const Shape& shape);
/// Of that solver's own arrays.
double stencil_multigrid_bytes(const Hierarchy& hierarchy, const std::vector<Shape>& grids);

}  // namespace lfa::detail
