#pragma once

#include "tasks/solver/discrete_problem.hpp"

/// The grids that the analysis describes, laid over a discrete problem.
namespace lfa::detail {

struct Ladder {
  std::vector<Shape> grids;  // of the first field
  std::optional<MatrixBox> matrix_box;
};

/// As far down as they nest.
Ladder nested_ladder(const Problem& problem, const DiscreteProblem& discrete);
/// For a box whose nested grids end too soon: N is rounded up, down to a grid that can be factorised.
Ladder rounded_ladder(const Problem& problem, const DiscreteProblem& discrete);
/// For a matrix: on a periodic box with room around it, so that no rule for walls is needed.
Ladder matrix_ladder(const Problem& problem, const DiscreteProblem& discrete);

}  // namespace lfa::detail
