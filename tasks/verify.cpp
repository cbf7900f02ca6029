#include "tasks/verify.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/fourier/tree_landscape.hpp"
#include "tasks/solver/coefficient.hpp"
#include "tasks/solver/grid_data.hpp"

namespace lfa::detail {
namespace {

/// A frozen coefficient gives only an estimate, and is analysed at many places.
constexpr int frozen_symbol_rows = 64;

std::string wall_reason(const VerifyResult& result) {
  const VerifyResult::Walls& walls = *result.walls;
  const std::string where =
      fmt::format("the slowest error is largest at {}{}, {:g} cell(s) from the face {}",
                  place_text(walls.place, result.setup.plan.problem.dimension()),
                  result.setup.discrete.fields.size() > 1 ? " in field " + walls.field : "", walls.cells_away,
                  face_name(walls.face));
  if (!walls.periodic_rate)
    return "boundary effects, probably: " + where + "; the periodic problem could not be run to compare";
  if (*walls.periodic_rate > result.measured.rate - result.tolerance)
    return fmt::format("not the walls, since the periodic problem measures {:.4f} too; {}",
                       *walls.periodic_rate, where);
  return fmt::format(
      "boundary effects: the walls spoil the rate, since the periodic problem measures {:.4f}; {}",
      *walls.periodic_rate, where);
}

std::string likely_reason(const VerifyResult& result) {
  const SolverSetup& setup = result.setup;
  const bool periodic = setup.discrete.fields[0].periodic;
  const bool slower = result.measured.rate > result.predicted;
  if (std::isinf(result.predicted))
    return "the prediction has a pole, and the frequencies of this grid only come near it";
  const std::string where = result.slowest ? "the slowest error " + result.slowest->description() : "";
  if (setup.discrete.diffusion || setup.plan.problem.variation() != nullptr)
    return "the prediction freezes the coefficient at its worst place, and is only an estimate" +
           (where.empty() ? "" : "; " + where);
  if (setup.discrete.matrix)
    return slower ? where : "a finite matrix holds only some of the frequencies that the analysis covers";
  if (setup.plan.problem.automatic_coarsening)
    return "the prediction coarsens every axis, and the solver only the strongly coupled ones";
  if (slower && result.predicted_levels < setup.plan.levels)
    return fmt::format(
        "a {}-cycle on {} grids is judged by {}, which takes the rest as solved exactly; compare with "
        "--levels {}{}",
        "VWF"[static_cast<int>(setup.plan.problem.cycle)], setup.plan.levels, result.predicted_levels,
        result.predicted_levels, periodic ? "" : ", and with --bc periodic to rule out boundary effects");
  if (periodic)
    return result.sampling.samples == 0
               ? "the prediction is the supremum over all frequencies, and this grid holds only some of them"
               : "the rate had not settled; try a larger --max-iterations";
  if (result.walls) return wall_reason(result);
  return "boundary effects: a grid with walls holds fewer modes than the analysis covers, and lets errors "
         "leave through its boundary; compare with --bc periodic";
}

/// Patches and long periods make a symbol larger than its grids alone would.
bool can_analyse(Hierarchy hierarchy, int levels) {
  hierarchy.levels.resize(levels);
  try {
    is_better_as_tree(hierarchy, cycle_pieces(hierarchy));
    return true;
  } catch (const InputError&) {
    return false;
  }
}

/// Returns the period of the analysed cycle.
Offset predict(VerifyResult& result) {
  SolverSetup& setup = result.setup;
  const Problem& problem = setup.plan.problem;
  TunedMethod analysed = setup.plan.method;
  std::vector<Level>& levels = analysed.hierarchy.levels;
  result.predicted_levels = std::min(setup.plan.levels, static_cast<int>(levels.size()));
  if (!problem.stated.levels) {
    const bool is_frozen = setup.discrete.diffusion || problem.variation() != nullptr;
    result.predicted_levels =
        std::max(2, is_frozen ? grids_within(problem, result.predicted_levels, frozen_symbol_rows)
                              : deepest_analysis(problem, result.predicted_levels));
    while (result.predicted_levels > 2 && !can_analyse(analysed.hierarchy, result.predicted_levels))
      --result.predicted_levels;
  }
  levels.resize(result.predicted_levels);
  if (setup.discrete.diffusion) {
    const Diffusion& diffusion = *setup.discrete.diffusion;
    analysed.hierarchy = worst_frozen(frozen_places(diffusion, setup.request.box),
                                      reference_problem(problem, diffusion), analysed)
                             .hierarchy;
  }
  if (problem.variation() != nullptr) analysed.hierarchy = worst_frozen_row(problem, analysed).hierarchy;
  if (setup.discrete.diffusion || problem.variation() != nullptr) {
    setup.notes.emplace_back(
        "the prediction is an estimate: the factor with the coefficient frozen at its worst place");
  }
  const bool ends_in_sweeps = !levels.back().pre.empty() && result.predicted_levels == setup.plan.levels &&
                              problem.coarsest_sweeps > 0;
  const Landscape landscape =
      cycle_landscape(ends_in_sweeps ? with_unsolved_last_grid(analysed.hierarchy) : analysed.hierarchy);
  const Box& box = setup.request.box;
  const int n = box.intervals[0];
  // A periodic cube holds exactly the sampled frequencies.
  if (setup.discrete.fields[0].periodic && !setup.discrete.diffusion && !setup.discrete.matrix &&
      box.intervals == on_axes(box.dimension, n, 0) && index_in(landscape.period, {n, n, n}) == 0)
    result.sampling.samples = n;
  // Sweeps on the last grid do not damp θ = 0, so the lowest sine of the box decides.
  const int side = std::ranges::max(box.intervals);
  const Peak predicted = highest(
      landscape, ends_in_sweeps && result.sampling.samples == 0 ? Sampling{side, 0.5} : result.sampling);
  result.predicted = predicted.value;
  result.predicted_at_least = predicted.at_least;
  result.predicted_rough = predicted.rough;
  if (const auto remark = remark_on("the prediction", predicted, box.dimension))
    setup.notes.push_back(*remark);
  return landscape.period;
}

VerifyResult measured_against_prediction(const SolverRequest& request, std::uint64_t seed) {
  VerifyResult result{set_up_solver(request, 2)};
  const SolverSetup& setup = result.setup;
  const Offset period = predict(result);
  result.tolerance =
      result.sampling.samples != 0 && result.predicted_levels == setup.plan.levels ? 0.002 : 0.01;
  RateRequest rate{.seed = seed, .settled = result.tolerance / 6, .suspected = result.predicted};
  if (!setup.discrete.null.right.empty() && result.sampling.samples != 0) rate.period = period;
  result.measured = rate_of(setup, rate, request.options);
  result.agrees = std::abs(result.measured.rate - result.predicted) <=
                  result.tolerance * std::clamp(result.predicted, 1.0, 1e6);
  return result;
}

/// The least size of a periodic axis on which the colours, blocks and patches of each smoothed grid repeat.
Offset smoother_period(const Plan& plan) {
  Offset period = unit_box;
  const std::vector<Level>& levels = plan.method.hierarchy.levels;
  for (int i = 0; i + 1 < std::min(plan.levels, static_cast<int>(levels.size())); ++i)
    for (const Sweep& sweep : all_sweeps(levels[i]))
      for (const Stage& stage : sweep)
        period = common_period(period, times(levels[i].crystal.spacing, stage.period()));
  return period;
}

/// The next sizes on which they do.
Offset seamless_intervals(const SolverSetup& setup) {
  const Box& box = setup.request.box;
  const Offset period =
      common_period(smoother_period(setup.plan), setup.plan.method.hierarchy.levels.back().crystal.spacing);
  Offset intervals = box.intervals;
  for (int axis = 0; axis < box.dimension; ++axis)
    if (box.faces[2L * axis].kind == Face::Kind::periodic &&
        intervals[axis] % smoother_period(setup.plan)[axis] != 0)
      intervals[axis] += period[axis] - intervals[axis] % period[axis];
  return intervals;
}

VerifyResult::Walls examine_walls(const VerifyResult& result, std::uint64_t seed) {
  const SolverSetup& setup = result.setup;
  const std::span error(result.measured.error.data(), result.measured.error.size());
  const std::size_t at =
      std::ranges::max_element(error, {}, [](double x) { return std::abs(x); }) - error.begin();
  const std::size_t points = setup.discrete.grid().size();
  const std::size_t field = at / points;
  const Shape& shape = setup.discrete.fields[field];
  const Offset point = shape.point(at % points);
  VerifyResult::Walls walls{{},
                            shape.position({1.0 * point[0], 1.0 * point[1], 1.0 * point[2]}),
                            setup.plan.problem.crystal().unknowns[field].name,
                            0,
                            HUGE_VAL};
  for (int face = 0; face < 2 * shape.dimension; ++face) {
    const int axis = streamed_axis(face / 2, shape.dimension);
    const double away = std::abs(face % 2 * shape.intervals[axis] - point[axis] - 0.5 * shape.half[axis]);
    if (shape.has_boundary(axis) && away < walls.cells_away)
      std::tie(walls.face, walls.cells_away) = std::pair(face, away);
  }
  SolverRequest periodic = setup.request;
  periodic.box = periodic.box.wrapped();
  try {
    walls.periodic_rate = measured_against_prediction(periodic, seed).measured.rate;
  } catch (const InputError&) {  // the reason says that it could not be run
  }
  return walls;
}

}  // namespace

VerifyResult verify_method(SolverRequest request, std::uint64_t seed) {
  Problem& problem = request.problem;
  if (request.options.full_multigrid)
    fail("full multigrid has no asymptotic rate; verify takes --cycle V, W or F");
  const bool assembled = !finest_operator(problem).is_scalar() || has_formula(problem);
  if (problem.lacks_transfers()) fail("{}", missing_transfers_text());
  const SolverOptions& options = request.options;
  const bool asks_for_box = request.box.intervals != Offset{} || options.periodic ||
                            !(options.bc + options.grid + options.size).empty();
  const bool on_matrix = problem.matrix() != nullptr && (!asks_for_box || problem.variation() != nullptr);
  // Nothing says what the user's own transfers do at a wall of ours.
  if (problem.matrix() != nullptr && !on_matrix && (problem.stated.transfers || assembled) &&
      options.bc.empty())
    request.box = request.box.wrapped();
  // Where its rows repeat, a matrix runs the transfers of the analysis and not the solver's own.
  if (on_matrix && problem.variation() == nullptr) problem.stated.transfers = true;
  const bool picks_size = request.box.intervals == Offset{} && !on_matrix;
  if (picks_size)
    request.box.intervals =
        coefficient_intervals(problem, request.box)
            .value_or(default_size(problem, problem.crystal().is_element
                                                ? Offset{64, 16, 6}
                                                : (assembled ? Offset{256, 64, 12} : Offset{1024, 128, 32})));
  request.as_analysed = true;
  problem.stated.levels = problem.stated.levels || (!problem.stated.cycle && problem.coarsest == 0);
  if (problem.stated.levels) require_symbol_fits(problem);
  VerifyResult result = measured_against_prediction(request, seed);
  if (const Offset fitting = seamless_intervals(result.setup);
      !result.agrees && !on_matrix && fitting != request.box.intervals) {
    if (!picks_size)
      fail(
          "this smoother repeats every {} points, so on this periodic grid it has a seam that no analysis "
          "describes; use --n {}",
          sizes_text(smoother_period(result.setup.plan), request.box.dimension),
          sizes_text(fitting, request.box.dimension));
    request.box.intervals = fitting;
    result = measured_against_prediction(request, seed);
  }
  if (result.agrees) return result;
  if (!result.setup.discrete.fields[0].periodic && !result.setup.discrete.matrix &&
      result.measured.rate > result.predicted && result.predicted_levels == result.setup.plan.levels)
    result.walls = examine_walls(result, seed);
  if (result.measured.rate > result.predicted && (on_matrix || result.setup.discrete.diffusion))
    result.slowest = located(result.setup, result.measured.error.data());
  result.is_faster_with_walls = (on_matrix || !result.setup.discrete.grid().periodic) &&
                                result.measured.rate < std::min(result.predicted, 1.0);
  result.agrees = on_matrix && result.is_faster_with_walls;
  result.reason = likely_reason(result);
  return result;
}

}  // namespace lfa::detail
