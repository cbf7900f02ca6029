#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "mg/block_solver.hpp"
#include "mg/fused/cycles.hpp"
#include "mg/steps.hpp"

namespace lfa::detail {

/// Matrix-free cycles on a hierarchy. Arrays have the shape of the finest grid; u holds the boundary values.
class Multigrid {
 public:
  /// The other two are the oracles of the first. A method that the fused path does not cover runs on the
  /// general one.
  enum class Path { fastest, fused_in_double, general };

  /// There is one grid for each level. Level `exact_level` is solved exactly: directly if it is the last,
  /// else by cycles on the rest.
  Multigrid(const Hierarchy& hierarchy, const std::vector<Shape>& grids, std::size_t exact_level,
            Path path = Path::fastest);

  const Shape& shape() const { return levels_.front().shape; }
  /// Σ |a_o| of the finest operator.
  double operator_size() const { return operator_size_; }
  bool is_fused() const { return fused_ != nullptr; }
  /// Comes before the first cycle on any data.
  double residual_norm(const double* f, double* u);
  /// Stores f - A u, which is -A u for a null f, and returns its norm.
  double residual(const double* f, double* u, double* result);

  /// One cycle; returns the norm of the residual after it. With `more_follow`, the first half of the next
  /// cycle is run too, so u is no iterate until a cycle without it has ended.
  double cycle(const double* f, double* u, bool more_follow = false);
  /// z = B r, for one cycle B from zero. Both have zero boundary values.
  void precondition(const double* r, double* z);
  /// Full multigrid: replaces u inside the boundary. Returns the norms of the residual of zero and of the
  /// result.
  std::pair<double, double> full_cycle(const double* f, double* u);

  /// Of the solver's own arrays.
  static double bytes_needed(const Hierarchy& hierarchy, const std::vector<Shape>& grids);

 private:
  /// A step, or a residual step followed by solves and a weighted update.
  struct Action {
    Step step;
    std::vector<BlockSolver*> solves;
    const RowStencil* from_zero = nullptr;  // of a residual step that an update by this stencil follows
    double weight = 1;
  };
  using Actions = std::vector<Action>;

  struct GridLevel {
    Shape shape;
    RowStencil negative_op;
    RowTransfer interpolation;
    RowTransfer restriction;
    RowTransfer cubic;
    Actions pre;
    Actions post;
    Buffer u;
    Buffer f;
    StepRunner runner;
    std::deque<RowStencil> stencils;
    std::deque<BlockSolver> solvers;
  };

  static void add_stage(GridLevel& grid, const Stage& stage, const Stencil& op, Actions& actions);
  StepData data_of(std::size_t level, const double* f, double* u) const;
  Action residual_step(std::size_t level, bool measure = false) const;
  Actions way_down(std::size_t level, bool from_zero) const;
  Actions way_up(std::size_t level) const;
  double run(std::size_t level, const Actions& actions, const double* f, double* u);
  void solve_coarse(std::size_t level, Cycle cycle);
  void solve_exactly(std::size_t level, bool from_zero);
  /// Runs `down`, the coarse-grid correction, the way up and then `after`.
  double visit(std::size_t level, Cycle cycle, const Actions& down, const Actions& after, const double* f,
               double* u);

  std::deque<GridLevel> levels_;
  Cycle cycle_;
  std::size_t exact_level_;
  CoarsestSolver coarsest_;
  std::unique_ptr<FusedCycles> fused_;
  double operator_size_ = 0;
  bool half_done_ = false;
};

}  // namespace lfa::detail
