#include "tasks/solver/attempts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/stencil_tools.hpp"
#include "lfa/gallery/transfers.hpp"
#include "tasks/solver/grid_choice.hpp"
#include "tasks/solver/grid_ladder.hpp"

namespace lfa::detail {
namespace {

/// Under rows that vary, aggregated grids cost a third of black-box ones. They suit diffusion, inside a
/// Krylov method that makes up for their constant transfers. The contrast does not tell where they are slow.
bool suits_aggregation(const SolverRequest& request, const DiscreteProblem& discrete) {
  const Problem& problem = request.problem;
  if (!can_halve(problem, discrete) || (!discrete.varies && !discrete.matrix) || problem.dimension() == 1)
    return false;
  const bool is_left_to_us = !problem.stated.transfers && !problem.stated.levels &&
                             problem.coarsest + problem.coarsest_sweeps == 0 &&
                             (!problem.galerkin || discrete.matrix) && !problem.automatic_coarsening &&
                             problem.coarsening == on_axes(problem.dimension(), 2, 1) &&
                             !request.options.full_multigrid;
  const bool is_diffusion = discrete.rows->is_cross() && is_like_diffusion(discrete) &&
                            is_diffusive(mean_stencil(discrete.typical)) && !discrete.changes_direction;
  return is_left_to_us && is_diffusion && discrete.grid().unknowns() >= least_tuned_unknowns;
}

/// True if CG can take the problem, and the cycle that `auto` makes of what is stated.
bool is_symmetric_problem(const Problem& problem, const DiscreteProblem& discrete) {
  const bool is_definite = discrete.rows
                               ? discrete.rows->symmetric && discrete.facts.sums_agree
                               : discrete.matrix && discrete.matrix->facts().symmetric &&
                                     !has_pressure(discrete.typical) && !problem.crystal().is_element;
  return is_definite && discrete.typical == transposed(discrete.typical) && problem.pre == problem.post &&
         problem.cycle != Cycle::f && !has_own_transfers(problem);
}

std::vector<Shape> halved_ladder(const Problem& problem, const DiscreteProblem& discrete) {
  return problem.crystal().is_element && !discrete.matrix
             ? nested_ladder(problem, discrete).grids
             : grid_sequence(discrete.grid(), problem.coarsening, false);
}

/// The fewest grids of which the last can be factorised; 0 if that takes them all.
int fewest_levels(const Problem& problem, const DiscreteProblem& discrete) {
  const std::vector<Shape> grids = halved_ladder(problem, discrete);
  for (std::size_t i = 1; i + 1 < grids.size(); ++i)
    if (fits_direct_solver(grids[i], discrete.typical.rows())) return static_cast<int>(i) + 1;
  return 0;
}

/// For -Δ - k²: the grids down to the last that still holds the waves. 0 for any other operator, or if all
/// do.
int levels_that_hold_waves(const Problem& problem, const DiscreteProblem& discrete) {
  constexpr double coarsest_wave = 1.3;  // k h, which is five points to a wavelength
  const SystemStencil& typical = discrete.typical;
  const Stencil& op = typical.at({}, 0, 0);  // of a complex operator, the real part
  if (problem.crystal().is_element || typical.blocks().size() != (problem.crystal().is_complex ? 4 : 1) ||
      row_sum(op).sign() != -op.at({}).sign())
    return 0;
  const auto strengths = axis_strengths(op);
  const double weakest = std::min_element(strengths.begin(), strengths.begin() + op.dimension())->to_double();
  const double wave = std::sqrt(2 * std::abs(row_sum(op).to_double()) / weakest);
  const double depth = std::log(coarsest_wave / wave) / std::log(std::ranges::max(problem.coarsening));
  const int levels = 1 + static_cast<int>(std::clamp(depth, 1.0, 30.0));
  return levels < std::ssize(halved_ladder(problem, discrete))
             ? std::max(levels, fewest_levels(problem, discrete))
             : 0;
}

}  // namespace

bool leaves_the_choice(const SolverRequest& request, const DiscreteProblem& discrete) {
  const Problem& problem = request.problem;
  const bool is_hard = discrete.varies || (discrete.matrix ? discrete.typical.rows() > 1
                                                           : problem.crystal().is_element ||
                                                                 !problem.crystal().is_collocated() ||
                                                                 (discrete.rows && !is_uniform(problem.h)));
  return problem.automatic_smoother || (!problem.smoother && !problem.post_smoother && is_hard);
}

std::vector<Attempt> attempts_for(const SolverRequest& request, const DiscreteProblem& discrete) {
  constexpr double largest_assembled = 5e6;  // unknowns; incomplete factors take about 1 kB for each in 3D
  if (!leaves_the_choice(request, discrete) || request.as_analysed) return {{}};
  const Problem& problem = request.problem;
  const SolverOptions& options = request.options;
  const bool has_krylov = options.conjugate_gradients || options.gmres;
  const bool may_pick_krylov = !has_krylov && !options.plain_cycles;
  const bool may_end_early = !problem.stated.levels && problem.coarsest + problem.coarsest_sweeps == 0;
  const bool may_follow = can_halve(problem, discrete) && !problem.stated.transfers;

  const auto within_reach = [&](int levels) {
    const bool is_nested = levels != 0 && takes_analysed_grids(request, discrete) && nests(request, discrete);
    return is_nested ? std::min(levels, static_cast<int>(nested_ladder(problem, discrete).grids.size()))
                     : levels;
  };

  Attempt attempt{.levels = may_end_early ? within_reach(levels_that_hold_waves(problem, discrete)) : 0};
  // Under rows that vary, and among waves, a few errors escape the coarse grids. A Krylov method removes
  // those.
  attempt.takes_krylov =
      may_pick_krylov && problem.automatic_smoother && (discrete.varies || attempt.levels != 0);
  attempt.may_aggregate = (has_krylov || attempt.takes_krylov) && suits_aggregation(request, discrete);
  // On rediscretised grids, convection soon outweighs diffusion.
  attempt.follows_operator = may_follow && !is_symmetric(discrete.typical.scalar());
  std::vector<Attempt> attempts{attempt};
  // Each rate is that from which the change repays its set-up and its dearer steps.
  const auto add = [&](const char* change, double from_rate) {
    std::tie(attempt.change, attempt.from_rate) = std::pair(change, from_rate);
    attempts.push_back(attempt);
  };
  if (std::exchange(attempt.may_aggregate, false))
    add("aggregated grids were slow on this problem, so black-box grids took over", 0.6);
  if (may_pick_krylov && !std::exchange(attempt.takes_krylov, true))
    add("plain cycles were slow on this problem, so a Krylov method took over", 0.5);
  attempt.follows_operator = may_follow;
  if (problem.dimension() > 1 && !has_pressure(discrete.typical)) {
    attempt.smoother = Strength::lines;
    add("the iteration stalled, so lines along each axis took over", 0.7);
  }
  const bool can_factorise =
      discrete.typical.is_scalar() && !problem.crystal().is_element &&
      discrete.unknowns() <= largest_assembled &&
      !(discrete.rows && is_like_diffusion(discrete));  // there they gain nothing over lines
  if (can_factorise) {
    attempt.smoother = Strength::factors;
    add("the iteration stalled, so incomplete LU took over", stalled_rate);
  }
  attempt.levels = may_end_early ? within_reach(fewest_levels(problem, discrete)) : 0;
  if (attempt.levels == 0) return attempts;
  attempt.follows_operator = false;
  if (can_factorise) add("the iteration stalled, so it went on with fewer grids", stalled_rate);
  attempt.smoother = Strength::usual;
  add("the iteration stalled, so it went on with fewer grids and the first smoother", stalled_rate);
  return attempts;
}

StatedRequest stated_request(SolverRequest request, const DiscreteProblem& discrete, const Attempt& attempt) {
  Problem& problem = request.problem;
  SolverOptions& options = request.options;
  if (!leaves_the_choice(request, discrete)) {
    if (!request.method) problem = or_optimal_smoother(problem);
    return {request};
  }
  // Incomplete factors need not be definite.
  if (attempt.takes_krylov)
    (is_symmetric_problem(problem, discrete) && attempt.smoother != Strength::factors
         ? options.conjugate_gradients
         : options.gmres) = true;
  const bool halves = can_halve(problem, discrete);
  auto [chosen, choice] = chosen_method(
      problem, halves ? mean_stencil(discrete.typical) : discrete.typical,
      {.symmetric = options.conjugate_gradients,
       .changes_direction = discrete.changes_direction,
       .rows_vary = discrete.varies,
       .has_gaps = discrete.facts.has_gaps,
       .has_known_walls = !discrete.matrix,
       .is_nested = !discrete.varies && !discrete.grid().has_cells() && nests(request, discrete),
       .may_pick_axes = halves && attempt.levels == 0,
       .may_aggregate = attempt.may_aggregate,
       .strength = attempt.smoother});
  problem = std::move(chosen);
  if (attempt.follows_operator && !problem.automatic_coarsening) {
    problem = with_operator_dependent_transfers(problem);
    choice += " --interpolation operator-dependent --coarse-operator galerkin";
  }
  if (attempt.levels != 0) {
    std::tie(problem.levels, problem.stated.levels) = std::pair(attempt.levels, true);
    choice += fmt::format(" --levels {}", attempt.levels);
  }
  if (attempt.takes_krylov) choice += options.gmres ? " --krylov gmres" : " --krylov cg";
  return {request, choice};
}

}  // namespace lfa::detail
