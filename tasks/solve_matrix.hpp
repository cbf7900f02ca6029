#pragma once

#include "tasks/solve.hpp"

namespace lfa::detail {

/// `solve` on the user's own matrix. An array has one value for each row. A formula is taken at the points,
/// or on a grid at the centres of square cells with a longest side of 1.
SolveResult solve_matrix_problem(const SolverRequest& request, ProblemData data);

}  // namespace lfa::detail
