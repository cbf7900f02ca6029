#include "tasks/solver/plan.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/gallery/transfers.hpp"
#include "lfa/model/carried.hpp"
#include "mg/iteration.hpp"
#include "tasks/solver/automatic.hpp"
#include "tasks/solver/coefficient.hpp"
#include "tasks/solver/grid_ladder.hpp"

namespace lfa::detail {
namespace {

/// A smaller problem takes milliseconds with the sturdiest choices, so it gets those.
constexpr double least_tuned_unknowns = 1 << 16;

bool any_stage(const Level& level, const std::function<bool(const Stage&)>& test) {
  return std::ranges::any_of(all_sweeps(level),
                             [&](const Sweep& sweep) { return std::ranges::any_of(sweep, test); });
}

/// Symmetric and diagonally dominant, with couplings of one sign: what halved grids solve without fail.
bool is_diffusive(const Stencil& op) {
  const int sign = op.at({}).sign();
  return is_symmetric(op) && row_sum(op).sign() != -sign &&
         std::ranges::all_of(op.entries(), [&](const auto& entry) {
           return entry.first == Offset{} || entry.second.sign() != sign;
         });
}

/// A constant scalar stencil on vertices, with Dirichlet faces only or none.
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

/// The last of the nested grids gets black-box grids under it.
bool has_tail(const Problem& problem, const DiscreteProblem& discrete, const std::vector<Shape>& nested) {
  return discrete.rows && !discrete.varies && !discrete.grid().has_cells() &&
         is_diffusive(discrete.typical.scalar()) && (is_textbook(discrete) || can_halve(problem, discrete)) &&
         !has_formula(problem) && nested.size() > 1 && !is_cheap_to_factor(nested.back()) &&
         !(problem.stated.levels && problem.levels >= static_cast<int>(nested.size()));
}

/// True if the nested grids go far enough down.
bool nests(const SolverRequest& request, const Problem& problem, const DiscreteProblem& discrete) {
  if (discrete.matrix) return false;
  const std::vector<Shape> nested = nested_ladder(problem, discrete).grids;
  const bool must =
      is_textbook(discrete) || has_own_transfers(problem) || !discrete.rows || request.as_analysed;
  return problem.crystal().is_element || has_tail(problem, discrete, nested) ||
         (nested.size() > 1 && (is_cheap_to_factor(nested.back()) ||
                                (must && fits_direct_solver(nested.back(), discrete.typical.rows()))));
}

bool takes_analysed_grids(const SolverRequest& request, const Problem& problem,
                          const DiscreteProblem& discrete) {
  if (!can_halve(problem, discrete)) {
    if (problem.automatic_coarsening)
      fail(
          "--coarsening auto needs a scalar operator of radius 1, and brings its own transfers and coarse "
          "operators");
    return true;
  }
  if (discrete.varies || problem.automatic_coarsening || !nests(request, problem, discrete)) return false;
  const bool ends_too_soon =
      problem.coarsest_sweeps > 0 && problem.coarsest != 0 &&
      std::ranges::max(nested_ladder(problem, discrete).grids.back().intervals) > problem.coarsest;
  if (ends_too_soon && !request.as_analysed) return false;
  return is_textbook(discrete) ||
         (!problem.interpolation.follows_operator &&
          (request.as_analysed || (!discrete.grid().has_cells() && !is_galerkin(problem))));
}

/// The constant stencil that halved grids take their sweeps and their strong axes from.
Stencil mean_stencil(const SystemStencil& op) {
  Stencil mean(op.dimension());
  for (const Stencil& row : op.blocks()) mean = mean + Rational(1, volume(op.period())) * row;
  return mean;
}

/// Under rows that vary, aggregated grids cost a third of black-box ones. They suit diffusion with a moderate
/// contrast, inside a Krylov method that makes up for their constant transfers.
bool may_aggregate(const SolverRequest& request, const DiscreteProblem& discrete) {
  constexpr double largest_contrast = 1e5;  // beyond it, the attempt is mostly wasted
  const Problem& problem = request.problem;
  const SolverOptions& options = request.options;
  if (!can_halve(problem, discrete) || (!discrete.varies && !discrete.matrix) || problem.dimension() == 1)
    return false;
  const bool is_left_to_us = !problem.stated.transfers && !problem.stated.levels &&
                             problem.coarsest + problem.coarsest_sweeps == 0 &&
                             (!problem.galerkin || discrete.matrix) && !problem.automatic_coarsening &&
                             problem.coarsening == on_axes(problem.dimension(), 2, 1) &&
                             !request.as_analysed && !options.full_multigrid;
  const bool is_diffusion = discrete.rows->is_cross() && discrete.rows->symmetric &&
                            discrete.facts.couplings_agree && discrete.facts.sums_agree &&
                            is_diffusive(mean_stencil(discrete.typical)) && !discrete.changes_direction;
  return is_left_to_us && is_diffusion && (options.conjugate_gradients || options.gmres) &&
         discrete.facts.contrast() <= largest_contrast && discrete.grid().unknowns() >= least_tuned_unknowns;
}

/// The problem with a smoother, and the options of that if `auto` chose it.
ChosenMethod with_smoother(const SolverRequest& request, const DiscreteProblem& discrete, bool aggregates) {
  const Problem& problem = request.problem;
  const bool is_hard = discrete.varies || (discrete.matrix ? discrete.typical.rows() > 1
                                                           : problem.crystal().is_element ||
                                                                 !problem.crystal().is_collocated() ||
                                                                 (discrete.rows && !is_uniform(problem.h)));
  if (!problem.automatic_smoother && (problem.smoother || problem.post_smoother || !is_hard))
    return {or_optimal_smoother(problem)};
  const bool halves = can_halve(problem, discrete);
  return chosen_method(
      problem, halves ? mean_stencil(discrete.typical) : discrete.typical,
      {.symmetric = request.options.conjugate_gradients,
       .changes_direction = discrete.changes_direction,
       .rows_vary = discrete.varies,
       .has_gaps = discrete.facts.has_gaps,
       .has_known_walls = !discrete.matrix,
       .is_nested = !discrete.varies && !discrete.grid().has_cells() && nests(request, problem, discrete),
       .may_pick_axes = halves,
       .may_aggregate = aggregates});
}

/// A rounding error in a correction has an energy of about ε² κ times that of the correction.
Precision precision_for(const SolverRequest& request, const Plan& plan, const DiscreteProblem& discrete) {
  constexpr double largest_condition = 1e11;  // ε² κ is then 1e-3
  const RowFacts& facts = discrete.facts;
  const double side = std::ranges::max(discrete.grid().counts());
  const double condition =
      std::max({facts.contrast() * side * side, facts.largest_size / facts.least_coupling,
                facts.sum_total > 0 ? facts.diagonal_total / facts.sum_total : 0});
  constexpr double largest_jump =
      1e6;  // a float must hold the weak couplings of a row beside its strong ones
  const bool suffices = condition <= largest_condition &&
                        (!discrete.has_uneven_rows || facts.contrast() <= largest_jump) &&
                        discrete.grid().unknowns() >= least_tuned_unknowns &&
                        plan.levels == static_cast<int>(plan.grids.size()) && !request.as_analysed;
  return suffices ? Precision::single : Precision::full;
}

/// Tunes the plan's method on `count` levels of the constant operator `op`.
void tune_method(Plan& plan, const SolverRequest& request, const DiscreteProblem& discrete,
                 const SystemStencil& op, int count) {
  const bool automatic_coarsening = plan.problem.automatic_coarsening;
  plan.problem = with_tuned_parameters(with_fixed_coarsening(plan.problem));
  Problem reference =
      discrete.diffusion ? reference_problem(plan.problem, *discrete.diffusion) : plan.problem;
  plan.problem.automatic_coarsening = automatic_coarsening;
  if (discrete.matrix) reference.discretization.at = constant_operator(op);
  plan.method = tune_with_last_sweeps(reference, count, false);
  const std::optional<std::string> reason =
      asymmetry(plan.method.hierarchy,
                discrete.matrix ? bare_shape(op.dimension(), discrete.grid().intervals) : discrete.grid());
  if (request.options.conjugate_gradients && reason)
    fail("--krylov cg needs a symmetric method, but {}", *reason);
  plan.symmetric = !reason;
  const auto is_wide = [](const Stage& stage) {
    return stage.as<StencilStage>() != nullptr &&
           largest_radius(stage.as<StencilStage>()->inverse.scalar()) > 1;
  };
  if (discrete.diffusion && any_stage(plan.method.hierarchy.levels[0], is_wide))
    fail(
        "only stencils of radius 1 carry over to a coefficient that varies: use the 5-, 9-, 7-, 19- or "
        "27-point pattern");
}

/// The grids down to the one that the problem states as the last.
int stated_levels(const Plan& plan, const DiscreteProblem& discrete) {
  const Problem& problem = plan.problem;
  const int available = static_cast<int>(plan.grids.size());
  if (problem.coarsest != 0 && problem.stated.levels) fail("give either --coarsest or --levels");
  for (int i = 1; i < available && problem.coarsest != 0; ++i)
    if (std::ranges::max(plan.grids[i].shape.intervals) <= problem.coarsest) return i + 1;
  if (problem.stated.levels && problem.levels > available)
    fail("--levels {}: {} gives only {} grids", problem.levels, discrete.name, available);
  return problem.stated.levels ? problem.levels : available;
}

/// A stated last grid ends the list if it gets sweeps, or is cheap to factorise. Else it is solved by cycles
/// on the rest.
void end_grids(Plan& plan, const DiscreteProblem& discrete, const std::function<bool(int)>& can_factorise) {
  plan.levels = stated_levels(plan, discrete);
  const int coarsest = plan.problem.coarsest;
  if (const int side = std::ranges::max(plan.grids[plan.levels - 1].shape.intervals);
      coarsest != 0 && side > coarsest)
    plan.notes.push_back(
        fmt::format("the grids of this problem end at {} intervals a side, above --coarsest", side));
  plan.grids[plan.levels - 1].sweeps = plan.problem.coarsest_sweeps;
  if (plan.problem.coarsest_sweeps > 0 || can_factorise(plan.levels - 1)) plan.grids.resize(plan.levels);
}

Problem with_halving_transfers(Problem problem, CoarseKind kind) {
  const bool is_constant = kind == CoarseKind::aggregated;
  // The hierarchy only lends its finest sweeps, so aggregation needs no transfers in it.
  problem.interpolation = named_transfer(
      TransferRole::interpolation, is_constant ? TransferKind::linear : TransferKind::operator_dependent);
  problem.restriction = named_transfer(TransferRole::restriction, TransferKind::transpose);
  problem.labels.interpolation = is_constant ? "constant" : "operator-dependent";
  problem.labels.restriction = "transpose";
  problem.galerkin = true;
  problem.coarse_grids.clear();
  return problem;
}

Plan halved_plan(Plan plan, const SolverRequest& request, const DiscreteProblem& discrete, bool aggregates) {
  constexpr double slowest_aggregated = 0.6;  // from here on, black-box grids repay their set-up
  const CoarseKind kind = aggregates && !plan.choice.empty() && !plan.problem.automatic_coarsening
                              ? CoarseKind::aggregated
                              : CoarseKind::black_box;
  if (kind == CoarseKind::aggregated) plan.slowest_rate = slowest_aggregated;
  const Stencil mean = mean_stencil(discrete.typical);
  plan.problem = with_halving_transfers(plan.problem, kind);
  tune_method(plan, request, discrete, mean, 2);
  plan.grids = {{discrete.grid()}};
  append_halved_grids(plan.grids, kind, plan.problem.coarsening,
                      plan.problem.automatic_coarsening ? std::optional(mean) : std::nullopt,
                      plan.problem.coarsest);
  // In 2D a whole W-cycle costs too much. Second visits to these two grids add a sixth, and save a third of
  // the steps.
  if (kind == CoarseKind::aggregated && plan.problem.dimension() == 2 && !plan.problem.stated.cycle)
    for (const int level : {2, 3}) plan.grids[level].is_visited_twice = true;
  end_grids(plan, discrete, [&](int last) {
    return discrete.parts.labels.empty() && is_cheap_to_factor(plan.grids[last].shape);
  });
  return plan;
}

/// In `verify`, a sequential smoother is that of the infinite grid where the grid can hold it.
bool needs_assembly(const Stage& stage, const SolverRequest& request, const DiscreteProblem& discrete) {
  return stage.as<FormulaStage>() != nullptr ||
         (is_seamless(request, discrete) &&
          (stage.as<TriangleStage>() != nullptr ||
           (discrete.grid().periodic && stage.order() != Visit::simultaneous)));
}

LevelKind kind_for(const Plan& plan, const SolverRequest& request, const DiscreteProblem& discrete) {
  const std::vector<Level>& levels = plan.method.hierarchy.levels;
  // Beside a wall, the Galerkin operator is not the mirrored Galerkin stencil.
  if (!discrete.rows || discrete.varies || discrete.matrix || plan.problem.rounded_intervals != Offset{} ||
      (!is_textbook(discrete) && is_galerkin(plan.problem)))
    return LevelKind::assembled;
  for (std::size_t i = 0; i + 1 < levels.size(); ++i)
    if (!can_stream(levels[i], levels[i + 1], plan.grids[i].shape) ||
        any_stage(levels[i], [&](const Stage& stage) { return needs_assembly(stage, request, discrete); }))
      return LevelKind::assembled;
  return LevelKind::streamed;
}

Ladder ladder_for(Plan& plan, const SolverRequest& request, const DiscreteProblem& discrete) {
  Problem& problem = plan.problem;
  if (discrete.matrix) {
    if (has_formula(problem)) fail("on a matrix the solver takes no formula as the smoother");
    problem.galerkin = true;
    return matrix_ladder(problem, discrete);
  }
  if (problem.solid || problem.fixed || problem.sigma || discrete.has_mask())
    fail(
        "solid cells, --fixed and --sigma need the solver's own coarse grids: coarsen by at most 2, and "
        "state no transfers, no formula, and not --coarse-operator rediscretize");
  Ladder nested = nested_ladder(problem, discrete);
  if (nests(request, problem, discrete)) return nested;
  plan.notes.push_back(fmt::format(
      "from grid {} on, N is rounded up, and the transfers between grids that do not nest are linear",
      nested.grids.size() + 1));
  Ladder rounded = rounded_ladder(problem, discrete);
  problem.rounded_intervals = request.box.intervals;
  return rounded;
}

Plan analysed_plan(Plan plan, const SolverRequest& request, const DiscreteProblem& discrete) {
  Problem& problem = plan.problem;
  const Ladder ladder = ladder_for(plan, request, discrete);
  plan.matrix_box = ladder.matrix_box;
  for (std::size_t i = 0; i < ladder.grids.size(); ++i) {
    const Offset step =
        i == 0 ? unit_box : streamed(coarsening_at(problem, static_cast<int>(i) - 1), problem.dimension());
    plan.grids.push_back({ladder.grids[i], CoarseKind::analysed, step, discrete.grid().first()});
  }
  if (!discrete.matrix && problem.rounded_intervals == Offset{} &&
      has_tail(problem, discrete, ladder.grids) && problem.coarsest_sweeps == 0)
    append_halved_grids(plan.grids, CoarseKind::black_box, on_axes(problem.dimension(), 2, 1));
  // Named transfers take their cell-centred forms.
  for (Unknown& unknown : problem.discretization.crystal.unknowns)
    if (request.box.cells && !discrete.matrix)
      std::fill_n(unknown.position.begin(), problem.dimension(), Rational(1, 2));
  end_grids(plan, discrete, [&](int last) {
    const std::vector<CoarseGrid>& given = problem.coarse_grids;
    const int fields = given.empty() ? discrete.typical.rows()
                                     : given[std::min<std::size_t>(last, given.size()) - 1].crystal.size();
    return fits_direct_solver(plan.grids[last].shape, fields);
  });
  tune_method(plan, request, discrete, discrete.typical, static_cast<int>(plan.analysed_grids().size()));
  plan.kind = kind_for(plan, request, discrete);
  if (plan.kind == LevelKind::assembled)
    plan.levels = std::min(plan.levels, static_cast<int>(plan.analysed_grids().size()));
  return plan;
}

bool may_pick_krylov(const SolverRequest& request, const DiscreteProblem& discrete) {
  const Problem& problem = request.problem;
  const SolverOptions& options = request.options;
  return discrete.varies && !problem.smoother && !problem.post_smoother && !request.as_analysed &&
         !(options.conjugate_gradients || options.gmres || options.plain_cycles);
}

/// True if CG can take the problem, and the cycle that `auto` makes of what is stated.
bool is_symmetric_problem(const Problem& problem, const DiscreteProblem& discrete) {
  const bool is_definite = discrete.matrix
                               ? discrete.matrix->facts().symmetric && !has_pressure(discrete.typical) &&
                                     (!discrete.rows || discrete.facts.sums_agree)
                               : discrete.diffusion && discrete.facts.sums_agree;
  return is_definite && discrete.typical == transposed(discrete.typical) && problem.pre == problem.post &&
         problem.cycle != Cycle::f && !has_own_transfers(problem);
}

}  // namespace

std::vector<Shape> Plan::analysed_grids() const {
  std::vector<Shape> shapes;
  for (const GridPlan& grid : grids)
    if (grid.kind == CoarseKind::analysed) shapes.push_back(grid.shape);
  return shapes;
}

bool is_seamless(const SolverRequest& request, const DiscreteProblem& discrete) {
  return request.as_analysed && !discrete.matrix && (discrete.grid().periodic || is_textbook(discrete));
}

Plan plan_for(const SolverRequest& asked, const DiscreteProblem& discrete, int attempt) {
  constexpr double slowest_plain = 0.5;  // CG about halves the steps from here on
  // Under rows that vary, a few errors escape the coarse grids, and a Krylov method removes those.
  const bool picks_krylov = may_pick_krylov(asked, discrete);
  const bool takes_krylov = picks_krylov && (asked.problem.automatic_smoother || attempt > 0);
  SolverRequest request = asked;
  if (takes_krylov)
    (is_symmetric_problem(asked.problem, discrete) ? request.options.conjugate_gradients
                                                   : request.options.gmres) = true;
  const Problem& given = request.problem;
  const Shape& grid = discrete.grid();
  if (given.crystal().size() == 1 && !grid.has_cells() && !grid.periodic &&
      (given.interpolation.cell_centred || given.restriction.cell_centred ||
       given.crystal().half_shift(0) != Offset{}))
    fail("the grid is vertex-centred, so cell-centred transfers need --grid cell or --bc periodic");
  if (request.options.conjugate_gradients && discrete.matrix && !discrete.matrix->facts().symmetric)
    fail("--krylov cg needs a symmetric matrix; use --krylov gmres");
  const bool aggregates = attempt == 0 && may_aggregate(request, discrete);
  const auto [problem, choice] = with_smoother(request, discrete, aggregates);
  Plan plan = takes_analysed_grids(request, problem, discrete)
                  ? analysed_plan({problem, choice}, request, discrete)
                  : halved_plan({problem, choice}, request, discrete, aggregates);
  if (plan.kind == LevelKind::streamed) plan.precision = precision_for(request, plan, discrete);
  plan.attempt = attempt;
  plan.krylov = request.options.conjugate_gradients ? Krylov::conjugate_gradients
                                                    : (request.options.gmres ? Krylov::gmres : Krylov::none);
  if (takes_krylov) plan.choice += request.options.gmres ? " --krylov gmres" : " --krylov cg";
  if (picks_krylov && !takes_krylov) plan.slowest_rate = slowest_plain;
  return plan;
}

}  // namespace lfa::detail
