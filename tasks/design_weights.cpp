#include "tasks/design_weights.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/fourier/tree_landscape.hpp"
#include "lfa/input/read_smoother.hpp"
#include "optimize/design/element_families.hpp"
#include "tasks/free_transfers.hpp"

namespace lfa::detail {
namespace {

void look_deeper(const Problem& designed, WeightResult& result) {
  const int grids = grids_within(designed, 10, search::surveyed_rows);
  if (grids <= designed.levels || !designed.coarse_grids.empty() ||
      !has_small_pieces(result.method.hierarchy))
    return;
  try {
    result.deeper = highest(cycle_landscape(tune(designed, grids).hierarchy), {});
  } catch (const InputError&) {  // the smoother has no such weights on the further grids
    return;
  }
  result.deeper_grids = grids;
  if (result.deeper.value > 1.5 * result.convergence.value + 0.01)
    result.notes.push_back(fmt::format(
        "these weights do not hold on {} grids; design them for that with --levels {}", grids, grids));
}

WeightResult designed_weights(const WeightRequest& request) {
  const CycleGoal& goal = request.goal;
  Problem problem = request.problem;
  if (!problem.ranges.empty())
    fail("the design of weights takes no ranges; give {} one value", problem.ranges.begin()->first);
  require_symbol_fits(problem);
  problem.omega = {goal.whole_cycle ? Weight::Rule::cycle : Weight::Rule::smoothing};
  if (!goal.whole_cycle && !has_smoothing_factor(problem))
    fail("this method has no smoothing factor; use --objective two-grid");
  const bool frees_more = goal.free.levels || goal.free.correction || goal.free.transfers;
  if (frees_more && !goal.whole_cycle)
    fail("--free changes the cycle, and not its smoothing factor; use --objective two-grid");
  if (goal.free.levels && problem.levels == 2) fail("--free levels needs --levels 3 or more");
  const TunedMethod plain = tune(problem, problem.levels);
  WeightResult result{request};
  result.notes = notes_on(problem);
  result.plain_omega = plain.omega;
  result.plain_convergence = highest(cycle_landscape(plain.hierarchy), problem.sampling).value;

  const Sweep sweep = all_sweeps(plain.hierarchy.levels[0])[0];
  const int grids = tuned_grids(problem, problem.levels);
  if (sweep.size() == 1 && sweep[0].as<PatchStage>() != nullptr && sweep[0].order() == Visit::simultaneous &&
      !goal.free.sweeps && !frees_more) {
    if (problem.levels > 2 || !goal.whole_cycle)
      fail("the weights of patches are designed for the factor of two grids");
    result.weights.members = best_patch_weights(plain.hierarchy);
  } else {
    result.weights = best_cycle_weights(problem, grids, plain.omega, goal);
  }
  if (grids < problem.levels)
    result.notes.push_back(
        fmt::format("the weights are found on {} grids, and judged on all {}", grids, problem.levels));
  const Problem unweighted = problem;
  const auto judge = [&] {
    problem = with_weights(unweighted, result.weights);
    result.method = tune(problem, problem.levels);
    result.convergence = highest(cycle_landscape(result.method.hierarchy), problem.sampling);
  };
  judge();
  if (goal.whole_cycle && result.weights.members.empty() &&
      result.convergence.value > 1.001 * result.plain_convergence) {
    // Weights that were found on fewer grids can lose to one ω on all of them.
    const Peak found = result.convergence;
    const DesignedWeights weights = std::exchange(result.weights, {{std::vector(sweep.size(), plain.omega)}});
    judge();
    if (result.convergence.value > found.value) {
      result.weights = weights;
      judge();
    }
  }
  if (problem.variation() != nullptr) result.worst_row = worst_frozen_row(problem, result.method);
  if (has_smoothing_factor(problem))
    result.smoothing = smoothing_peak(result.method.hierarchy.levels[0], problem.sampling);
  if (const auto remark = remark_on("the convergence factor", result.convergence, problem.dimension()))
    result.notes.push_back(*remark);
  result.measured = measured_factor(
      problem, result.method, (result.worst_row ? result.worst_row->convergence : result.convergence).value,
      result.notes);
  if (goal.whole_cycle) look_deeper(problem, result);
  return result;
}

/// The same request for a polynomial whose roots may be complex, if some of them are.
std::optional<WeightRequest> with_complex_roots(WeightRequest request) {
  Problem& problem = request.problem;
  const SystemStencil op = finest_operator(problem);
  if (!problem.smoother->has_real_roots || op == transposed(op) ||
      contains(problem.labels.smoother, "roots="))
    return std::nullopt;
  std::string& name = problem.labels.smoother;
  name += contains(name, ":") ? ",roots=complex" : ":roots=complex";
  try {
    problem.smoother = read_smoother("--smoother", name, problem.crystal(), problem.reading_notes);
    const Vector weights = polynomial_weights(all_sweeps(tune(problem, 2).hierarchy.levels[0])[0]);
    if (std::ranges::any_of(weights, [](Complex w) { return w.imag() != 0; })) return request;
  } catch (const InputError&) {  // this base or degree has only the real form
  }
  return std::nullopt;
}

WeightResult with_better_roots(const WeightRequest& request) {
  const std::optional<WeightRequest> other = with_complex_roots(request);
  if (!other) return designed_weights(request);
  WeightResult complex = designed_weights(*other);
  try {
    WeightResult real = designed_weights(request);
    const auto factor = request.goal.whole_cycle ? &WeightResult::convergence : &WeightResult::smoothing;
    if ((real.*factor).value <= (complex.*factor).value + 1e-6) return real;
  } catch (const InputError&) {  // no real interval holds the spectrum
  }
  complex.notes.push_back(
      fmt::format("complex roots do better here, so this is a design of {}", other->problem.labels.smoother));
  return complex;
}

}  // namespace

WeightResult design_weights(const WeightRequest& request) {
  return design_with_free_transfers(request, with_better_roots, [](const WeightResult& result) {
    return with_weights(result.request.problem, result.weights);
  });
}

}  // namespace lfa::detail
