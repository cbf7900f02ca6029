#pragma once

#include "tasks/solver/discrete_problem.hpp"

/// What a singular problem, or one with gaps, asks of its data and of its solution.
namespace lfa::detail {

/// A copy of the right-hand side without what keeps it from having a solution; empty if there is nothing to
/// take out. Fails, naming the part, unless that is rounding or `may_remove_mean` is set. u holds the
/// boundary values, and those of the fixed points, which move to the right.
Buffer solvable_right_side(const Problem& problem, const DiscreteProblem& discrete, const double* f,
                           const double* u, bool may_remove_mean, std::vector<std::string>* remarks);

/// Gives each singular part mean zero, and writes 0 where there is no unknown. Fixed points get their values
/// back from `given`, which is what `fixed_values` returned.
void normalise_solution(const DiscreteProblem& discrete, double* u, const Buffer& given = {});
Buffer fixed_values(const DiscreteProblem& discrete, const double* u);
/// Writes 0 where there is no unknown.
void clear_absent(const DiscreteProblem& discrete, double* array);

/// The largest modulus in an array of errors, but for solids, and for the constant of each singular part.
double largest_error_on_parts(const DiscreteProblem& discrete, const double* errors);

}  // namespace lfa::detail
