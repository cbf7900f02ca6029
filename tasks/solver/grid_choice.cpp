#include "tasks/solver/grid_choice.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/gallery/transfers.hpp"
#include "tasks/solver/grid_ladder.hpp"

namespace lfa::detail {

bool is_diffusive(const Stencil& op) {
  const int sign = op.at({}).sign();
  return is_symmetric(op) && row_sum(op).sign() != -sign &&
         std::ranges::all_of(op.entries(), [&](const auto& entry) {
           return entry.first == Offset{} || entry.second.sign() != sign;
         });
}

bool is_textbook(const DiscreteProblem& discrete) {
  const Shape& grid = discrete.grid();
  return discrete.typical.is_scalar() && !discrete.varies && !discrete.matrix &&
         (has_dirichlet_vertices(grid) || (grid.periodic && !grid.has_cells()));
}

bool has_own_transfers(const Problem& problem) {
  return (problem.stated.transfers && !problem.interpolation.follows_operator) || problem.galerkin == false;
}

bool can_halve(const Problem& problem, const DiscreteProblem& discrete) {
  return discrete.rows && std::ranges::max(problem.coarsening) <= 2 && !has_formula(problem) &&
         !has_own_transfers(problem);
}

bool has_tail(const Problem& problem, const DiscreteProblem& discrete, const std::vector<Shape>& nested) {
  return discrete.rows && !discrete.varies && !discrete.grid().has_cells() && !problem.coarse_operator &&
         is_diffusive(discrete.typical.scalar()) && (is_textbook(discrete) || can_halve(problem, discrete)) &&
         !has_formula(problem) && nested.size() > 1 && !is_cheap_to_factor(nested.back()) &&
         !(problem.stated.levels && problem.levels >= static_cast<int>(nested.size()));
}

bool nests(const SolverRequest& request, const DiscreteProblem& discrete) {
  const Problem& problem = request.problem;
  if (discrete.matrix) return false;
  const std::vector<Shape> nested = nested_ladder(problem, discrete).grids;
  const bool must =
      is_textbook(discrete) || has_own_transfers(problem) || !discrete.rows || request.as_analysed;
  return problem.crystal().is_element || has_tail(problem, discrete, nested) ||
         (nested.size() > 1 && (is_cheap_to_factor(nested.back()) ||
                                (must && fits_direct_solver(nested.back(), discrete.typical.rows()))));
}

bool takes_analysed_grids(const SolverRequest& request, const DiscreteProblem& discrete) {
  const Problem& problem = request.problem;
  if (!can_halve(problem, discrete)) {
    if (problem.automatic_coarsening)
      fail(
          "--coarsening auto needs a scalar operator of radius 1, and brings its own transfers and coarse "
          "operators");
    return true;
  }
  if (discrete.varies || problem.automatic_coarsening || !nests(request, discrete)) return false;
  const bool ends_too_soon =
      problem.coarsest_sweeps > 0 && problem.coarsest != 0 &&
      std::ranges::max(nested_ladder(problem, discrete).grids.back().intervals) > problem.coarsest;
  if (ends_too_soon && !request.as_analysed) return false;
  return is_textbook(discrete) ||
         (!problem.interpolation.follows_operator &&
          (request.as_analysed || (!discrete.grid().has_cells() && !is_galerkin(problem))));
}

Stencil mean_stencil(const SystemStencil& op) {
  Stencil mean(op.dimension());
  for (const Stencil& row : op.blocks()) mean = mean + Rational(1, volume(op.period())) * row;
  return mean;
}

bool is_like_diffusion(const DiscreteProblem& discrete) {
  return discrete.rows->symmetric && discrete.facts.couplings_agree && discrete.facts.sums_agree;
}

Problem with_operator_dependent_transfers(Problem problem) {
  problem.interpolation = named_transfer(TransferRole::interpolation, TransferKind::operator_dependent);
  problem.restriction = named_transfer(TransferRole::restriction, TransferKind::transpose);
  problem.labels.interpolation = "operator-dependent";
  problem.labels.restriction = "transpose";
  problem.galerkin = problem.stated.transfers = true;
  problem.coarse_grids.clear();
  return problem;
}

}  // namespace lfa::detail
