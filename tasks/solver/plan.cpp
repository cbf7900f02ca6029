#include "tasks/solver/plan.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/gallery/transfers.hpp"
#include "lfa/model/carried.hpp"
#include "mg/iteration.hpp"
#include "tasks/solver/attempts.hpp"
#include "tasks/solver/automatic.hpp"
#include "tasks/solver/coefficient.hpp"
#include "tasks/solver/grid_choice.hpp"
#include "tasks/solver/grid_ladder.hpp"

namespace lfa::detail {
namespace {

bool any_stage(const Level& level, const std::function<bool(const Stage&)>& test) {
  return std::ranges::any_of(all_sweeps(level),
                             [&](const Sweep& sweep) { return std::ranges::any_of(sweep, test); });
}

/// An estimate of the largest Σ s_i e_i² / eᵀ A e, where s_i is the size of row i. By Sobolev's inequality
/// it grows with the L^(d/2) norm of the sizes, so the rare peaks of a random field count little. A weak
/// coupling counts as far as it can be part of a barrier, which must cross many of the grid's rows.
double condition_of(const DiscreteProblem& discrete) {
  const RowFacts& facts = discrete.facts;
  const Shape& grid = discrete.grid();
  const double side = std::ranges::max(grid.counts());
  const double mean_share = facts.size_total / grid.unknowns() / facts.largest_size;
  const double resistance = facts.resistance * grid.counts()[0] / grid.unknowns();
  const double spread = facts.largest_size * resistance;
  const double contrast =
      std::min(facts.largest_coupling * resistance,
               spread / (4 * grid.dimension) * std::pow(mean_share, 2.0 / std::max(grid.dimension, 2)));
  return std::max({std::max(contrast, 1.0) * side * side, spread,
                   facts.sum_total > 0 ? facts.size_total / 2 / facts.sum_total : 0});
}

/// A rounding error in a correction has an energy of about ε² κ times that of the correction, and a residual
/// of ε κ times the one it corrects. GMRES sees the second, and stalls on it long before the first matters.
Precision precision_for(const SolverRequest& request, const Plan& plan, const DiscreteProblem& discrete) {
  constexpr double largest_condition = 1e11;  // ε² κ is then 1e-3
  // Galerkin's strong couplings can cancel, and a float must hold what is left. Aggregated ones have one
  // sign, and have double precision to fall back on.
  constexpr double largest_jump = 1e6;
  const bool holds_jumps = !discrete.has_uneven_rows || discrete.facts.contrast() <= largest_jump;
  // Galerkin's coarse points can be nearly dependent on a small sealed part, and then amplify rounding.
  const bool has_pocket = std::ranges::any_of(discrete.parts.singular, [&](const Parts::Singular& part) {
    return part.size > 1 && part.size < discrete.unknowns() / 2;
  });
  const bool suits_grids = plan.grids[1].kind == CoarseKind::aggregated || (holds_jumps && !has_pocket);
  const bool suffices = condition_of(discrete) <= largest_condition && suits_grids &&
                        !request.options.gmres && discrete.grid().unknowns() >= least_tuned_unknowns &&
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
  plan.method = request.method ? *request.method : tune_with_last_sweeps(reference, count, false);
  if (std::ssize(plan.method.hierarchy.levels) < count) fail("the method has fewer than {} grids", count);
  plan.method.hierarchy.levels.resize(count);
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

/// For constant diffusion, coarse crosses converge as fast as Galerkin's full boxes, at a third of the cost
/// in 3D.
bool suits_crosses(const Plan& plan, const SolverRequest& request, const DiscreteProblem& discrete) {
  const Problem& problem = request.problem;
  return !discrete.varies && !discrete.matrix && !plan.symmetric && !request.as_analysed &&
         !problem.galerkin && !problem.stated.transfers && !problem.automatic_coarsening &&
         problem.coarsening == on_axes(problem.dimension(), 2, 1) && problem.dimension() > 1 &&
         problem.coarsest_sweeps == 0 && discrete.rows->is_cross() && is_like_diffusion(discrete) &&
         discrete.grid().unknowns() >= least_tuned_unknowns &&
         !any_stage(plan.method.hierarchy.levels[0], std::not_fn(is_pointwise));
}

Plan halved_plan(Plan plan, const SolverRequest& request, const DiscreteProblem& discrete, bool aggregates) {
  const CoarseKind kind =
      aggregates && !plan.problem.automatic_coarsening ? CoarseKind::aggregated : CoarseKind::black_box;
  const Stencil mean = mean_stencil(discrete.typical);
  plan.problem = with_operator_dependent_transfers(plan.problem);
  if (kind == CoarseKind::aggregated) {
    // The hierarchy only lends its finest sweeps, so aggregation needs no transfers in it.
    plan.problem.interpolation = named_transfer(TransferRole::interpolation, TransferKind::linear);
    plan.problem.labels.interpolation = "constant";
  }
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
    // Cycles on the further grids are sure to solve it only for constant diffusion.
    const Shape& shape = plan.grids[last].shape;
    return discrete.parts.labels.empty() &&
           (is_like_diffusion(discrete) && !discrete.varies ? is_cheap_to_factor(shape)
                                                            : fits_direct_solver(shape));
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
  // Streamed levels take the kernel of the last grid for that of the first.
  if (plan.problem.coarse_operator && !discrete.null.right.empty()) return LevelKind::assembled;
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
  if (nests(request, discrete)) return nested;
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
  const Problem& given = asked.problem;
  const Shape& grid = discrete.grid();
  if (given.crystal().size() == 1 && !grid.has_cells() && !grid.periodic &&
      (given.interpolation.cell_centred || given.restriction.cell_centred ||
       given.crystal().half_shift(0) != Offset{}))
    fail("the grid is vertex-centred, so cell-centred transfers need --grid cell or --bc periodic");
  if (asked.options.conjugate_gradients && discrete.matrix && !discrete.matrix->facts().symmetric)
    fail("--krylov cg needs a symmetric matrix; use --krylov gmres");
  const std::vector<Attempt> attempts = attempts_for(asked, discrete);
  const auto [request, choice] = stated_request(asked, discrete, attempts.at(attempt));
  Plan plan =
      takes_analysed_grids(request, discrete)
          ? analysed_plan({request.problem, choice}, request, discrete)
          : halved_plan({request.problem, choice}, request, discrete, attempts[attempt].may_aggregate);
  if (leaves_the_choice(asked, discrete) && plan.grids[1].kind == CoarseKind::black_box &&
      suits_crosses(plan, request, discrete))
    for (GridPlan& coarse : plan.grids) coarse.keeps_cross = true;
  if (plan.kind == LevelKind::streamed) plan.precision = precision_for(request, plan, discrete);
  plan.attempt = attempt;
  plan.krylov = krylov_of(request.options);
  if (attempts.size() > 1)
    plan.slowest_rate = attempt + 1 < std::ssize(attempts) ? attempts[attempt + 1].from_rate : stalled_rate;
  return plan;
}

}  // namespace lfa::detail
