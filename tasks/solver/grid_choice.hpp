#pragma once

#include <vector>

#include "tasks/solver/discrete_problem.hpp"
#include "tasks/solver/solver_request.hpp"

/// Which coarse grids a problem can have: those of the analysis, or the solver's own, which halve.
namespace lfa::detail {

/// A smaller problem takes milliseconds with the sturdiest choices, so it gets those.
constexpr double least_tuned_unknowns = 1 << 16;

/// Symmetric and diagonally dominant, with couplings of one sign: what halved grids solve without fail.
bool is_diffusive(const Stencil& op);
/// The same for the rows of a compact problem.
bool is_like_diffusion(const DiscreteProblem& discrete);
/// A constant scalar stencil on vertices, with Dirichlet faces only or none.
bool is_textbook(const DiscreteProblem& discrete);
/// The constant stencil that halved grids take their sweeps and their strong axes from.
Stencil mean_stencil(const SystemStencil& op);

bool has_own_transfers(const Problem& problem);
bool can_halve(const Problem& problem, const DiscreteProblem& discrete);
/// True if the last of the nested grids gets black-box grids under it.
bool has_tail(const Problem& problem, const DiscreteProblem& discrete, const std::vector<Shape>& nested);
/// True if the nested grids go far enough down.
bool nests(const SolverRequest& request, const DiscreteProblem& discrete);
bool takes_analysed_grids(const SolverRequest& request, const DiscreteProblem& discrete);

/// As if its options had asked for them, and for Galerkin operators.
Problem with_operator_dependent_transfers(Problem problem);

}  // namespace lfa::detail
