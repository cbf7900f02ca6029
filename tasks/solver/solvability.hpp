#pragma once

#include "tasks/solver/discrete_problem.hpp"

/// What a singular problem, or one with gaps, asks of its data and of its solution.
namespace lfa::detail {

/// A copy of the right-hand side without what keeps it from having a solution; empty if there is nothing to
/// take out. Fails, naming the part, unless that is rounding or `may_remove_mean` is set. u holds the
/// boundary values.
Buffer solvable_right_side(const Problem& problem, const DiscreteProblem& discrete, const double* f,
                           const double* u, bool may_remove_mean, std::vector<std::string>* remarks);

/// Gives each singular part mean zero, and writes 0 where there is no unknown.
void normalise_solution(const DiscreteProblem& discrete, double* u);

}  // namespace lfa::detail
