#include "tasks/failed_solve.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "lfa/core/error.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/gallery/transfers.hpp"
#include "tasks/diagnosis.hpp"
#include "tasks/solver/attempts.hpp"
#include "tasks/solver/coefficient.hpp"
#include "tasks/solver/slowest_error.hpp"

namespace lfa::detail {
namespace {

/// A supremum can take longer than the solve did.
Sampling few_samples(const Landscape& landscape) {
  const Offset& period = landscape.period;
  const int each = std::array{32, 8, 3}[landscape.dimension - 1];
  return {each * std::lcm(period[0], std::lcm(period[1], period[2])), 0.5};
}

Peak sampled_peak(const Landscape& landscape) { return highest(landscape, few_samples(landscape)); }

/// What the analysis of the first grids says, where the coefficient is worst.
std::optional<Diagnosis> analysed_cause(const SolverSetup& setup) {
  constexpr int most_rows = 16;
  Problem problem = with_fixed_coarsening(setup.plan.problem);
  TunedMethod method = setup.plan.method;
  method.hierarchy.levels.resize(std::min<std::size_t>(method.hierarchy.levels.size(), setup.plan.levels));
  method.hierarchy = first_grids(method.hierarchy, most_rows);
  problem.levels = static_cast<int>(method.hierarchy.levels.size());
  problem.sampling = few_samples(cycle_landscape(method.hierarchy));
  if (const auto& diffusion = setup.discrete.diffusion)
    method.hierarchy = worst_frozen(frozen_places(*diffusion, setup.request.box),
                                    reference_problem(problem, *diffusion), method)
                           .hierarchy;
  if (problem.variation() != nullptr) method.hierarchy = worst_frozen_row(problem, method).hierarchy;
  const Peak smoothing = has_smoothing_factor(problem)
                             ? sampled_peak(smoothing_landscape(method.hierarchy.levels[0]))
                             : Peak{NAN};
  return diagnose(problem, method, smoothing, highest(cycle_landscape(method.hierarchy), problem.sampling),
                  false);
}

/// Terms of lower order grow from grid to grid, until a smoother fails on them.
std::optional<FailedSolve> coarse_grid_cause(const Plan& plan) {
  const std::vector<Level>& levels = plan.method.hierarchy.levels;
  const Stencil& op = levels[0].op.at({}, 0, 0);
  if (!plan.problem.crystal().is_element && row_sum(op).sign() == -op.at({}).sign())
    return {
        {"indefinite", "The operator is indefinite. Grids that are too coarse for its waves amplify them."}};
  for (int i = 1;
       i + 1 < std::min(plan.levels, static_cast<int>(levels.size())) && has_smoothing_factor(plan.problem);
       ++i)
    if (const double factor = sampled_peak(smoothing_landscape(levels[i])).value; factor > 1)
      return {{"coarse correction",
               fmt::format(
                   "The smoother works on the finest grid, but on grid {} it amplifies some high frequency "
                   "by {:.3g} a sweep{}.",
                   i + 1, factor, is_symmetric(op) ? "" : ", because convection outweighs diffusion there")}};
  return std::nullopt;
}

FailedSolve method_cause(const SolverSetup& setup) {
  constexpr int cycles = 24;  // the slowest error stands out by then
  try {
    if (const std::optional<FailedSolve> deep = coarse_grid_cause(setup.plan);
        deep && deep->cause == "indefinite")
      return *deep;
    if (const std::optional<Diagnosis> analysed = analysed_cause(setup))
      return {analysed->cause_name(), analysed->reason};
    if (const std::optional<FailedSolve> deep = coarse_grid_cause(setup.plan)) return *deep;
    const SlowestError slowest = located(setup, rate_of(setup, {}, {.max_iterations = cycles}).error.data());
    return {
        slowest.kind == SlowestError::Kind::everywhere ? "coarse correction" : slowest.kind_name(),
        "The analysis of the first grids finds no fault. The slowest error " + slowest.description() + "."};
  } catch (const InputError& error) {
    return {"unknown", fmt::format("The method could not be examined: {}.", error.what())};
  }
}

/// The request with the method left to `auto`. A method file's cycle stays, as do a system's transfers.
SolverRequest with_automatic_method(SolverRequest request) {
  Problem& problem = request.problem = with_automatic_smoother(request.problem);
  problem.coarsest = problem.coarsest_sweeps = 0;
  set_krylov(request.options, Krylov::none);
  request.options.plain_cycles = false;
  if (!problem.labels.file.empty()) return request;
  problem.stated.sweeps = problem.stated.levels = problem.stated.cycle = problem.automatic_coarsening = false;
  std::tie(problem.pre, problem.post, problem.cycle) = std::tuple(1, 1, Cycle::v);
  if (!problem.coarse_grids.empty() || problem.crystal().size() > 1) return request;
  problem.stated.coarsening = problem.stated.transfers = false;
  problem.coarsening = on_axes(problem.dimension(), 2, 1);
  if (problem.matrix() == nullptr) problem.galerkin.reset();
  problem.coarse_operator.reset();
  problem.interpolation = named_transfer(TransferRole::interpolation, TransferKind::linear);
  problem.restriction = named_transfer(TransferRole::restriction, TransferKind::full_weighting);
  return request;
}

/// If `auto` had to move on, the method that it ended with is tried by itself.
std::optional<FailedSolve::Remedy> tried_remedy(const SolverRequest& request, const ProblemData& data) {
  std::optional<SolverRequest> settled;
  FailedSolve::Remedy remedy{request};
  try {
    const SolveResult result = solve_problem(request, data);
    if (!result.convergence.converged) return std::nullopt;
    remedy.steps = result.convergence.iterations;
    if (result.setup.plan.attempt > 0) settled = result.setup.as_stated();
  } catch (const InputError&) {
    return std::nullopt;
  }
  return settled ? tried_remedy(*settled, data).value_or(remedy) : remedy;
}

SolverRequest with_usual_tolerance(SolverRequest request) {
  request.options.tolerance = SolverOptions().tolerance;
  request.options.strict_tolerance = false;
  return request;
}

}  // namespace

std::optional<FailedSolve> examine_failure(const SolveResult& result) {
  constexpr double healthy_rate = 0.5;
  const Convergence& run = result.convergence;
  const SolverOptions& given = result.setup.request.options;
  if (run.converged || given.tolerance == 0 ||
      (given.full_multigrid && given.max_iterations == 1 && run.rate < 1))
    return std::nullopt;
  SolverRequest request = result.setup.request;
  request.options.progress = nullptr;
  request.options.max_iterations = SolverOptions().max_iterations;
  const std::vector<double>& norms = run.residuals;
  if (run.iterations == given.max_iterations && norms.back() < healthy_rate * norms[norms.size() - 2])
    if (const auto remedy = tried_remedy(request, result.data))
      return {{"iteration limit", "The method converges, and --max-iterations stopped it.", remedy}};
  if (run.reached_rounding_errors)
    return {{"tolerance", "The tolerance lies below the rounding errors of the residual.",
             tried_remedy(with_usual_tolerance(request), result.data)}};
  FailedSolve failure = method_cause(result.setup);
  request = with_automatic_method(request);
  failure.remedy = tried_remedy(request, result.data);
  if (!failure.remedy && given.strict_tolerance)
    failure.remedy = tried_remedy(with_usual_tolerance(request), result.data);
  return failure;
}

}  // namespace lfa::detail
