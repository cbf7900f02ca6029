#include "tasks/analyze.hpp"

#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/factors.hpp"
#include "optimize/design/designer.hpp"
#include "optimize/proof/prover.hpp"

namespace lfa::detail {
namespace {

void add_notes(AnalysisResult& result) {
  std::vector<std::string>& notes = result.notes;
  notes = notes_on(result.problem);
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
    if (const auto remark = remark_on(name, peak, result.problem.dimension())) notes.push_back(*remark);
}

/// Tunes the method as the solver would, and moves it to the coefficient's worst place.
void freeze(AnalysisResult& result, const AnalysisRequest& request) {
  if (request.prove) fail("--prove needs constant coefficients; drop --coefficient");
  Box box = request.box;
  box.dimension = result.problem.dimension();
  if (box.intervals == Offset{})
    box.intervals = coefficient_intervals(result.problem).value_or(on_axes(box.dimension, 64, 0));
  if (result.problem.stated.h && box.lengths) fail("--size sets the mesh size; drop --h");
  if (!result.problem.stated.h) result.problem.h = box.mesh();
  const std::shared_ptr<const Diffusion> diffusion = sample_coefficient(result.problem, box);
  const Problem reference = reference_problem(result.problem, *diffusion);
  result.method = tune(reference, reference.levels);
  result.frozen = worst_frozen(reference, result.method, *diffusion, box);
  result.method.hierarchy = result.frozen->hierarchy;
  result.method.stencil.reset();
  if (const double jump = largest_jump(*diffusion); jump > 2)
    result.problem.reading_notes.push_back(
        fmt::format("k jumps by a factor of up to {:.3g} between cells, which a frozen coefficient cannot "
                    "see; `verify` measures it",
                    jump));
}

}  // namespace

AnalysisResult analyze_method(const AnalysisRequest& request) {
  const Problem& problem = request.problem;
  require_symbol_fits(problem);
  AnalysisResult result{with_tuned_parameters(problem, request.whole_cycle)};
  if (problem.coefficient.empty())
    result.method = tune(result.problem, problem.levels);
  else
    freeze(result, request);
  const Hierarchy& hierarchy = result.method.hierarchy;
  const Level& fine = hierarchy.levels[0];
  std::optional<Claim> claim;
  if (request.prove) {
    if (!result.method.stencil || problem.post_smoother)
      fail("--prove needs one stencil smoother, such as jacobi or m9, on a constant scalar operator");
    claim = {fine.op.scalar(), fine.coarsening, *result.method.stencil, false};
    require_provable(*claim);
  }
  result.convergence =
      result.frozen ? result.frozen->convergence : highest(cycle_landscape(hierarchy), problem.sampling);
  result.smoothing = smoothing_peak(fine, problem.sampling);
  if (request.norm) result.norm = highest(cycle_landscape(hierarchy, Measure::norm), problem.sampling);
  if (const auto least = h_ellipticity(fine.op, fine.coarsening)) result.h_ellipticity = least->value;
  if (claim) result.theorem = prove(precise_optimum(*claim, most_refined_digits));
  add_notes(result);
  return result;
}

}  // namespace lfa::detail
