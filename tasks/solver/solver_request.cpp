#include "tasks/solver/solver_request.hpp"

#include <numeric>

#include "lfa/core/fail.hpp"

namespace lfa::detail {

SolverRequest dirichlet_request(const Problem& problem, const Offset& intervals,
                                const SolverOptions& options) {
  return {problem, {problem.dimension(), intervals}, options};
}

Krylov krylov_of(const SolverOptions& options) {
  return options.conjugate_gradients ? Krylov::conjugate_gradients
                                     : (options.gmres ? Krylov::gmres : Krylov::none);
}

void set_krylov(SolverOptions& options, Krylov krylov) {
  options.conjugate_gradients = krylov == Krylov::conjugate_gradients;
  options.gmres = krylov == Krylov::gmres;
}

const char* krylov_name(Krylov krylov) {
  return std::array{"none", "cg", "gmres"}[static_cast<std::size_t>(krylov)];
}

bool runs_on_matrix(const SolverRequest& request) {
  if (request.problem.variation() != nullptr && request.box.intervals != Offset{})
    fail("the rows of this matrix do not repeat, so it has no other size than its own; drop --n");
  return request.problem.matrix() != nullptr && request.box.intervals == Offset{};
}

void require_consistent(const SolverRequest& request) {
  const Problem& problem = request.problem;
  const SolverOptions& options = request.options;
  const bool on_matrix = runs_on_matrix(request);
  if (problem.stated.h && !on_matrix) fail("the solver's mesh size is 1/N, or comes from --size; drop --h");
  if (problem.lacks_transfers()) fail("{}", missing_transfers_text());
  require_solver_options(options);
  for (const std::optional<Smoother>* smoother : {&problem.smoother, &problem.post_smoother})
    if (*smoother && (*smoother)->is_two_level && !request.box.all(Face::Kind::periodic))
      fail("bddc has no subdomains for walls; use --bc periodic");
  if (problem.outer_operator && options.full_multigrid) fail("full multigrid takes no outer operator");
  if (!on_matrix) return;
  if (problem.outer_operator) fail("--outer-operator needs a box; give --n");
  if (problem.matrix()->entries.is_complex() && !request.as_analysed)
    fail("the solver takes a complex matrix only as its interior operator on a box; give --n");
  if (options.periodic || !(options.bc + options.grid + options.size).empty() || options.zero_ghosts ||
      problem.stated.h)
    fail(
        "a matrix has its own grid and boundary; drop --bc, --grid, --size and --ghosts, or give --n to "
        "solve with its interior operator on a box");
  if (problem.galerkin == false)
    fail("the coarse operators of a matrix are Galerkin; drop --coarse-operator");
}

void require_solver_options(const SolverOptions& options) {
  if (!(options.tolerance >= 0 && options.tolerance < 1)) fail("--tol must be at least 0 and below 1");
  require_range("--max-iterations", options.max_iterations, 1, 1000000);
  if (options.conjugate_gradients && options.gmres) fail("choose either conjugate gradients or GMRES");
}

Offset default_size(const Problem& problem, const Offset& usual) {
  const Offset& c = problem.coarsening;
  const int factor = std::lcm(c[0], std::lcm(c[1], c[2]));
  const int target = usual[problem.dimension() - 1];
  int best = 2 * factor;
  for (const int coarsest : {4, 3, 5, 6, 8})
    for (int n = coarsest * factor; n < 2 * target; n *= factor)
      if (std::abs(n - target) < std::abs(best - target)) best = n;
  const Offset period = finest_operator(problem).period();
  return on_axes(problem.dimension(), std::lcm(best, std::lcm(period[0], std::lcm(period[1], period[2]))), 0);
}

}  // namespace lfa::detail
