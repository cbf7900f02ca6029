#include "optimize/analysis.hpp"

#include <cmath>

#include "lfa/fourier/factors.hpp"
#include "lfa/support/fail.hpp"
#include "optimize/design.hpp"
#include "optimize/parameter_search.hpp"
#include "optimize/proof/prover.hpp"

namespace lfa::detail {
namespace {

void add_notes(AnalysisResult& result) {
  std::vector<std::string>& notes = result.notes;
  notes = result.problem.notes;
  notes.insert(notes.end(), result.method.notes.begin(), result.method.notes.end());
  if (result.theorem) notes.insert(notes.end(), result.theorem->notes.begin(), result.theorem->notes.end());
  if (result.h_ellipticity == 0.0 && result.smoothing.value > 1 - 1e-6)
    notes.push_back(*ellipticity_obstacle(result.method.hierarchy.levels[0]));
  else if (result.smoothing.value > 1 + 1e-9 && std::isfinite(result.smoothing.value))
    notes.emplace_back("the smoothing factor is above 1: this smoother amplifies some high frequency");
  if (result.convergence.value > 1 + 1e-9 && std::isfinite(result.convergence.value))
    notes.emplace_back("the convergence factor is above 1: this cycle diverges");
  for (const auto& [name, peak] : {std::pair("the smoothing factor", result.smoothing),
                                   {"the convergence factor", result.convergence},
                                   {"the spectral norm", result.norm.value_or(Peak{0})}})
    if (const auto remark = remark_on(name, peak, result.problem.grid.dimension)) notes.push_back(*remark);
}

}  // namespace

Problem with_tuned_parameters(Problem problem, bool whole_cycle) {
  if (problem.ranges.empty()) return problem;
  std::vector<double> start, low, high;
  for (const auto& [name, range] : problem.ranges) {
    if (operator_depends_on(problem, name))
      fail(
          "{0} is a parameter of the operator, and only `design` takes a range for it; give one value, or "
          "tabulate with "
          "`analyze --sweep {0}=LOW..HIGH`",
          name);
    start.push_back(problem.variables[name].to_double());
    low.push_back(range.low.to_double());
    high.push_back(range.high.to_double());
  }
  const auto set = [&](const std::vector<double>& values) {
    auto value = values.begin();
    for (const auto& range : problem.ranges) problem.variables[range.first] = Rational::from_double(*value++);
  };
  const LandscapeAt landscape = [&](const std::vector<double>& values) {
    set(values);
    const Hierarchy hierarchy = tune(problem, whole_cycle ? problem.levels : 2).hierarchy;
    return whole_cycle ? cycle_landscape(hierarchy) : smoothing_landscape(hierarchy.levels[0]);
  };
  set(best_parameters(landscape, start, low, high, problem.sampling));
  return problem;
}

AnalysisResult analyze_method(const Method& method, const AnalysisOptions& options) {
  Problem problem = read_problem(method);
  problem.sampling = options.sampling;
  require_symbol_fits(problem);
  AnalysisResult result{with_tuned_parameters(problem, read_objective(options.objective, true)), options};
  result.method = tune(result.problem, problem.levels);
  const Hierarchy& hierarchy = result.method.hierarchy;
  const Level& fine = hierarchy.levels[0];
  std::optional<Claim> claim;
  if (options.prove) {
    if (!result.method.stencil || !problem.method.post_smoother.empty())
      fail("--prove needs one stencil smoother, such as jacobi or m9, on a constant scalar operator");
    claim = {fine.op.scalar(), fine.coarsening, *result.method.stencil, false};
    require_provable(*claim);
  }
  result.convergence = highest(cycle_landscape(hierarchy), options.sampling);
  result.smoothing = smoothing_peak(fine, options.sampling);
  if (options.norm) result.norm = highest(cycle_landscape(hierarchy, Measure::norm), options.sampling);
  if (const auto least = h_ellipticity(fine.op, fine.coarsening)) result.h_ellipticity = least->value;
  if (claim) result.theorem = prove(precise_optimum(*claim, most_refined_digits));
  add_notes(result);
  return result;
}

}  // namespace lfa::detail
