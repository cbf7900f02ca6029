#include "tasks/export.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/model/error_operator.hpp"

namespace lfa::detail {
namespace {

/// The p for which the operator is h^-p times fixed numbers.
std::optional<int> scaling_order(Problem problem) {
  const SystemStencil op = finest_operator(problem);
  if (problem.as_given) return std::nullopt;
  if (!problem.discretization.uses_mesh && !differential_order(op.scalar()).value) return std::nullopt;
  if (!is_uniform(problem.h)) return std::nullopt;
  for (Rational& size : problem.h) size = size / 2;
  const std::optional<Rational> factor = ratio(finest_operator(problem), op);
  for (int order = 0; factor && order <= 16; ++order)
    if (*factor == power(2, order)) return order;
  return std::nullopt;
}

}  // namespace

ExportResult export_smoother(const ExportRequest& request) {
  Problem problem = or_optimal_smoother(request.problem);
  scalar_operator(problem, "export");
  if (request.intervals) {
    if (problem.stated.h) fail("--n sets the mesh size to 1/N; drop --h");
    problem.h.fill(Rational(1, *std::max_element(request.intervals->begin(), request.intervals->end())));
  }
  problem = with_tuned_parameters(problem);
  ExportResult result{problem, tune(problem, problem.levels)};
  const Level& level = result.method.hierarchy.levels[0];
  result.smoothing_factor = highest(smoothing_landscape(level), {}).value;
  result.intervals = request.intervals;
  if (!request.at_its_mesh) result.order = scaling_order(problem);
  const Rational scale = power(problem.h[0], result.order.value_or(0));
  result.op = scale * level.op.scalar();
  std::vector<Sweep> sweeps = all_sweeps(level);
  if (std::all_of(sweeps.begin(), sweeps.end(), [&](const Sweep& sweep) { return sweep == sweeps[0]; }))
    sweeps.resize(1);
  for (const Sweep& sweep : sweeps) {
    auto& stencils = result.sweeps.emplace_back();
    for (const Stage& stage : sweep) {
      const std::optional<Stencil> stencil = as_stencil({stage}, level.op);
      if (!stencil)
        fail(
            "export writes smoothers that are stencils (jacobi, m9, chebyshev, a design...), and '{}' is "
            "none",
            excerpt(problem.labels.smoother));
      stencils.push_back(1 / scale * *stencil);
    }
  }
  return result;
}

}  // namespace lfa::detail
