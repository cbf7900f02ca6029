#pragma once

#include "mg/streamed/streamed_levels.hpp"
#include "optimize/tuning.hpp"
#include "tasks/solver/discrete_problem.hpp"

namespace lfa::detail {

enum class LevelKind { streamed, assembled };

/// All that will run, decided before anything is built.
struct Plan {
  /// With all that the solver chose. `choice` is that of --smoother auto, as options.
  Problem problem;
  std::string choice;
  /// For the finest grid and the analysed ones. Under rows that vary, it is made for a constant reference.
  TunedMethod method;
  bool symmetric = false;  // the cycle is

  LevelKind kind = LevelKind::streamed;
  Precision precision = Precision::full;
  /// Of the first field. Assembled levels hand those that are not analysed to streamed ones, as their last
  /// solve.
  std::vector<GridPlan> grids;
  int levels = 0;  // down to the one that is solved exactly
  /// Where assembled levels need a matrix, so that its coarse grids nest.
  std::optional<MatrixBox> matrix_box;

  Krylov krylov = Krylov::none;

  int attempt = 0;
  /// If the iteration is slower than this, the next attempt takes over.
  double slowest_rate = HUGE_VAL;
  std::vector<std::string> notes;

  /// The finest grid and the analysed ones.
  std::vector<Shape> analysed_grids() const;
};

/// True if sequential smoothers and ILU are to be those of the infinite grid.
bool is_seamless(const SolverRequest& request, const DiscreteProblem& discrete);

/// A pure function. The request's problem has the mesh size of its box. `attempt` counts those of
/// `attempts_for`.
Plan plan_for(const SolverRequest& request, const DiscreteProblem& discrete, int attempt = 0);

}  // namespace lfa::detail
