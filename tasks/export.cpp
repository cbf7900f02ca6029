#include "tasks/export.hpp"

#include <algorithm>
#include <span>
#include <utility>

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

/// -1 unless the stage solves tridiagonal lines, all at once.
int line_axis_of(const Stage& stage, const Stencil& op) {
  const auto* blocks = stage.as<BlockStage>();
  if (blocks == nullptr || blocks->order != Visit::simultaneous || std::ranges::count(blocks->block, 1) != 2)
    return -1;
  const auto axis = static_cast<int>(std::ranges::find(blocks->block, 0) - blocks->block.begin());
  return axis < 3 && radius(op)[axis] <= 1 ? axis : -1;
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
  const std::size_t grids = problem.smoother->distinct_levels;
  ExportResult result{problem, tune(problem, std::max(problem.levels, static_cast<int>(grids) + 1))};
  result.grids = grids;
  const Level& level = result.method.hierarchy.levels[0];
  result.smoothing_factor = highest(smoothing_landscape(level), {}).value;
  result.intervals = request.intervals;
  if (!request.at_its_mesh) result.order = scaling_order(problem);
  const Rational scale = power(problem.h[0], result.order.value_or(0));
  result.op = scale * level.op.scalar();
  std::vector<Sweep> sweeps = all_sweeps(level);
  const auto are_equal = [](const Level& one) {
    return std::ranges::count(all_sweeps(one), all_sweeps(one)[0]) == std::ssize(all_sweeps(one));
  };
  const std::span<const Level> levels(result.method.hierarchy.levels.data(), grids);
  if (std::ranges::all_of(levels, are_equal)) sweeps.resize(1);
  for (const Level& own : levels)
    for (std::size_t i = 0; i < sweeps.size(); ++i) {
      ExportedSweep& stages = result.sweeps.emplace_back();
      for (Stage stage : sweeps[i]) {
        stage.weight = all_sweeps(own)[i][stages.size()].weight;
        if (const int axis = line_axis_of(stage, level.op.scalar()); axis >= 0) {
          stages.push_back({Rational::from_double(stage.weight) * Stencil::identity(problem.dimension()),
                            stage.colour(), axis});
          continue;
        }
        const Colouring colour =
            is_pointwise(stage) ? std::exchange(std::get<BlockStage>(stage.form).colour, {}) : Colouring{};
        const std::optional<Stencil> stencil = as_stencil({stage}, level.op);
        if (!stencil)
          fail(
              "export writes smoothers that are stencils, colours or lines (jacobi, m9, chebyshev, "
              "red-black, zebra, a "
              "design...), and '{}' is none",
              excerpt(problem.labels.smoother));
        stages.push_back({1 / scale * *stencil, colour});
      }
    }
  return result;
}

}  // namespace lfa::detail
