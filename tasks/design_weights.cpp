#include "tasks/design_weights.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/fourier/factors.hpp"
#include "optimize/design/element_families.hpp"
#include "optimize/parameter_search.hpp"

namespace lfa::detail {
namespace {

/// `plain` has the weight ω on every level, and its stages are multiplied further.
DesignedWeights best_stage_factors(const WeightRequest& request, const TunedMethod& plain) {
  constexpr std::size_t most_factors = 16;
  const std::vector<Sweep> sweeps = all_sweeps(plain.hierarchy.levels[0]);
  const std::size_t stages = sweeps[0].size();
  const std::size_t count = stages * (request.distinct_sweeps ? sweeps.size() : 1);
  if (count > most_factors) fail("this design has {} free weights; the limit is {}", count, most_factors);
  const auto factors_of = [&](const std::vector<double>& x, double scale) {
    DesignedWeights weights;
    for (std::size_t i = 0; i < count; ++i)
      (i % stages == 0 ? weights.stages.emplace_back() : weights.stages.back()).push_back(scale * x[i]);
    return weights;
  };
  Group symmetries;
  const LandscapeAt landscape = [&](const std::vector<double>& x) {
    Hierarchy trial = plain.hierarchy;
    const DesignedWeights weights = factors_of(x, 1);
    for (Level& level : trial.levels) {
      std::size_t number = 0;
      for (std::vector<Sweep>* side : {&level.pre, &level.post})
        for (Sweep& sweep : *side)
          sweep = with_weights(sweep, {{weights.stages[number++ % weights.stages.size()]}})[0];
    }
    return request.whole_cycle ? cycle_landscape(trial, Measure::radius, symmetries)
                               : smoothing_landscape(trial.levels[0]);
  };
  std::vector<double> generic(count);
  for (std::size_t i = 0; i < count; ++i) generic[i] = 0.9 + 0.013 * static_cast<double>(i);
  symmetries = landscape(generic).base.symmetries;
  // Equal weights are often a saddle, so one search starts beside them.
  std::pair<double, std::vector<double>> best{HUGE_VAL, {}};
  for (const std::vector<double>& start : {std::vector<double>(count, 1), generic}) {
    const std::vector<double> x =
        best_parameters(landscape, start, std::vector(count, 0.25), std::vector(count, 2.0));
    best = std::min(best, {highest(landscape(x), {}).value, x});
  }
  return factors_of(best.second, plain.omega);
}

}  // namespace

WeightResult design_weights(const WeightRequest& request) {
  Problem problem = request.problem;
  if (!problem.ranges.empty())
    fail("the design of weights takes no ranges; give {} one value", problem.ranges.begin()->first);
  require_symbol_fits(problem);
  problem.omega = {request.whole_cycle ? Weight::Rule::cycle : Weight::Rule::smoothing};
  if (!request.whole_cycle && !has_smoothing_factor(problem))
    fail("this method has no smoothing factor; use --objective two-grid");
  const TunedMethod plain = tune(problem, problem.levels);
  WeightResult result{request};
  result.plain_omega = plain.omega;
  result.plain_convergence = highest(cycle_landscape(plain.hierarchy), problem.sampling).value;
  const Sweep sweep = all_sweeps(plain.hierarchy.levels[0])[0];
  if (sweep.size() == 1 && sweep[0].as<PatchStage>() != nullptr && sweep[0].order() == Visit::simultaneous &&
      !request.distinct_sweeps) {
    if (problem.levels > 2 || !request.whole_cycle)
      fail("the weights of patches are designed for the factor of two grids");
    result.weights.members = best_patch_weights(plain.hierarchy);
  } else {
    result.weights = best_stage_factors(request, plain);
  }
  problem.smoother = with_weights(*problem.smoother, result.weights);
  problem.omega = {};
  result.method = tune(problem, problem.levels);
  result.convergence = highest(cycle_landscape(result.method.hierarchy), problem.sampling);
  if (has_smoothing_factor(problem))
    result.smoothing = smoothing_peak(result.method.hierarchy.levels[0], problem.sampling);
  result.notes = notes_on(problem);
  if (const auto remark = remark_on("the convergence factor", result.convergence, problem.dimension()))
    result.notes.push_back(*remark);
  return result;
}

}  // namespace lfa::detail
