#include "tasks/verify.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/factors.hpp"
#include "tasks/solve.hpp"

namespace lfa::detail {
namespace {

constexpr int cheap_symbol_rows = 64;

std::string likely_reason(const VerifyResult& result) {
  const SolverSetup& setup = result.setup;
  const bool slower = result.measured.rate > result.predicted;
  if (std::isinf(result.predicted))
    return "the prediction has a pole, and the frequencies of this grid only come near it";
  if (slower && result.predicted_levels < setup.levels)
    return fmt::format(
        "a {}-cycle on {} grids is judged by {}, which takes the rest as solved exactly; compare with "
        "--levels {}{}",
        "VWF"[static_cast<int>(setup.problem.cycle)], setup.levels, result.predicted_levels,
        result.predicted_levels,
        setup.options.periodic ? "" : ", and with --bc periodic to rule out boundary effects");
  if (setup.options.periodic)
    return result.sampling.samples == 0
               ? "the prediction is the supremum over all frequencies, and this grid holds only some of them"
               : "the rate had not settled; try a larger --max-iterations";
  if (!slower)
    return "boundary effects: the Dirichlet grid holds fewer modes than the analysis covers, and lets errors "
           "leave through its boundary; "
           "compare with --bc periodic";
  return "boundary effects: near a Dirichlet boundary the method differs from its stencils, and the slowest "
         "mode lives there; compare with --bc periodic";
}

}  // namespace

VerifyResult verify_method(SolverRequest request, std::uint64_t seed) {
  Problem& problem = request.problem;
  const SolverOptions& options = request.options;
  if (options.full_multigrid) fail("full multigrid has no asymptotic rate; verify takes --cycle V, W or F");
  if (request.intervals == Offset{}) request.intervals = default_size(problem, {1024, 128, 32});
  problem.stated.levels = problem.stated.levels || !problem.stated.cycle;
  if (problem.stated.levels) require_symbol_fits(problem);
  VerifyResult result{set_up_solver(request, 2)};
  const SolverSetup& setup = result.setup;

  Hierarchy analysed = setup.method.hierarchy;
  result.predicted_levels = setup.levels;
  while (!problem.stated.levels && result.predicted_levels > 2 &&
         std::pow(volume(problem.coarsening), result.predicted_levels - 1) > cheap_symbol_rows)
    --result.predicted_levels;
  analysed.levels.resize(result.predicted_levels);
  const Landscape landscape = cycle_landscape(analysed);
  const Shape& shape = setup.grids[0];
  const int n = shape.intervals[0];
  // A periodic cube holds exactly the sampled frequencies.
  if (options.periodic && streamed(shape.intervals, shape.dimension) == on_axes(shape.dimension, n, 0) &&
      index_in(landscape.period, {n, n, n}) == 0)
    result.sampling.samples = n;
  const Peak predicted = highest(landscape, result.sampling);
  result.predicted = predicted.value;
  result.predicted_at_least = predicted.at_least;
  if (const auto remark = remark_on("the prediction", predicted, shape.dimension))
    result.setup.notes.push_back(*remark);

  result.tolerance = (result.sampling.samples != 0 && result.predicted_levels == setup.levels ? 0.002 : 0.01);
  std::optional<Offset> left_out;
  if (setup.singular()) left_out = result.sampling.samples != 0 ? landscape.period : unit_box;
  result.measured =
      asymptotic_rate(*setup.multigrid, {left_out, seed, result.tolerance / 6, result.predicted}, options);
  result.agrees = std::abs(result.measured.rate - result.predicted) <=
                  result.tolerance * std::clamp(result.predicted, 1.0, 1e6);
  if (!result.agrees) result.reason = likely_reason(result);
  return result;
}

}  // namespace lfa::detail
