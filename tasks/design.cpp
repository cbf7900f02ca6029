#include "tasks/design.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/gallery/patterns.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/numerics/minimizer.hpp"
#include "optimize/design/element_families.hpp"
#include "optimize/design/stencil_search.hpp"
#include "optimize/tuning.hpp"
#include "tasks/free_transfers.hpp"

namespace lfa::detail {
namespace {

/// Parameters as fractions of their ranges.
using Position = std::vector<double>;

Problem at_position(Problem problem, const Position& position) {
  auto fraction = position.begin();
  for (const auto& [name, range] : problem.ranges)
    problem.variables[name] = range.low + simplest_near(Rational::from_double(*fraction++), power(10, -9)) *
                                              (range.high - range.low);
  return problem;
}

std::vector<Position> grid_of_positions(std::size_t count, int intervals) {
  std::vector<Position> positions(1);
  for (std::size_t axis = 0; axis < count; ++axis) {
    std::vector<Position> longer;
    for (const Position& position : positions)
      for (int i = 0; i <= intervals; ++i)
        longer.emplace_back(position).push_back(static_cast<double>(i) / intervals);
    positions = longer;
  }
  return positions;
}

/// The local maxima of a factor over the ranges, highest first. Parameters may enter in any way, so a grid is
/// scanned and each of its local maxima polished.
std::vector<std::pair<double, Position>> worst_positions(
    std::size_t count, const std::function<double(const Position&)>& factor) {
  const int intervals = std::array{24, 8, 4, 2}[count - 1];
  const std::vector<Position> grid = grid_of_positions(count, intervals);
  std::vector<double> values(grid.size());
  parallel_for(grid.size(), [&](std::size_t i) { values[i] = factor(grid[i]); });
  std::vector<std::pair<double, Position>> maxima;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    bool highest = true;
    for (std::size_t j = 0; j < grid.size(); ++j) {
      const bool adjacent = std::equal(grid[i].begin(), grid[i].end(), grid[j].begin(),
                                       [&](double a, double b) { return std::abs(a - b) * intervals < 1.5; });
      highest = highest && !(adjacent && (values[j] > values[i] || (values[j] == values[i] && j < i)));
    }
    if (highest) maxima.emplace_back(values[i], grid[i]);
  }
  std::sort(maxima.rbegin(), maxima.rend());
  maxima.resize(std::min<std::size_t>(maxima.size(), 8));
  parallel_for(maxima.size(), [&](std::size_t i) {
    Position x = maxima[i].second;
    const auto descent = [&](std::span<const double> at) {
      const Position position(at.begin(), at.end());
      const double value = factor(position);
      if (value > maxima[i].first + 1e-13) maxima[i] = {value, position};
      return -std::min(value, 1e6);
    };
    minimize_in_box(descent, x, Position(count, 0), Position(count, 1), 0.4 / intervals, 1e-6,
                    30 * static_cast<int>(count));
  });
  std::sort(maxima.rbegin(), maxima.rend());
  return maxima;
}

/// An exchange over the parameters, around the one over the frequencies.
void design_for_ranges(DesignResult& result) {
  const Problem problem = result.problem;
  const DesignGoal& goal = result.goal;
  const std::size_t count = problem.ranges.size();
  if (count > 4) fail("a robust design takes up to 4 ranges, not {}", count);
  const auto levels_at = [&](const Position& position) {
    return build_levels(at_position(problem, position), goal.whole_cycle ? problem.levels : 2);
  };
  const auto worst_for = [&](bool whole_cycle) {
    return worst_positions(count, [&](const Position& position) {
      const Hierarchy filled =
          with_stencils(build_levels(at_position(problem, position), whole_cycle ? problem.levels : 1),
                        result.stencils.for_each_sweep(goal), goal.pre);
      return highest(whole_cycle ? cycle_landscape(filled) : smoothing_landscape(filled.levels[0]), {}).value;
    });
  };
  // A point inside the ranges keeps the design from taking on a symmetry that only the corners have.
  std::vector<Hierarchy> cases{levels_at(Position(count, 0.375))};
  for (const Position& corner : grid_of_positions(count, 1)) cases.push_back(levels_at(corner));
  std::vector<std::pair<double, Position>> worst;
  for (int round = 0; round < 30; ++round) {
    result.stencils = design_stencils(cases, goal);
    double on_cases = 0;
    for (const Hierarchy& one : cases) {
      const Hierarchy filled = with_stencils(one, result.stencils.for_each_sweep(goal), goal.pre);
      on_cases = std::max(
          on_cases,
          highest(goal.whole_cycle ? cycle_landscape(filled) : smoothing_landscape(filled.levels[0]), {})
              .value);
    }
    worst = worst_for(goal.whole_cycle);
    const double enough = on_cases + (result.stencils.optimal ? 1e-9 : 1e-4 * on_cases);
    if (worst[0].first <= enough) break;
    result.stencils.optimal = false;
    for (const auto& [value, position] : worst)
      if (value > enough) cases.push_back(levels_at(position));
  }
  result.problem = at_position(problem, worst[0].second);
  // The other factor has its own worst parameters.
  const double other = worst_for(!goal.whole_cycle)[0].first;
  (goal.whole_cycle ? result.smoothing.value : result.convergence.value) = other;
}

void note_amplification(DesignResult& result) {
  const Level& level = result.hierarchy.levels[0];
  const std::vector<SystemStencil>& sweeps = result.stencils.sweeps;
  for (std::size_t i = 0; i < sweeps.size(); ++i) {
    const double largest =
        highest(operator_landscape(
                    identity(level.grid()) - stencil_operator(product(sweeps[i], level.op), level.grid()),
                    Measure::radius),
                {})
            .value;
    if (largest > 1.001)
      result.notes.push_back(fmt::format(
          "{} amplifies some mode by {:.4g} on its own; use it only in the cycle it was designed for",
          sweeps.size() == 1 ? "the sweep" : fmt::format("sweep {}", i + 1), largest));
  }
}

std::optional<double> jacobi_factor(const Problem& problem) {
  const SystemStencil op = finest_operator(problem);
  for (int field = 0; field < op.rows(); ++field)
    if (op.at({}, field, field).at({}).is_zero()) return std::nullopt;
  return highest(smoothing_landscape(tune(with_sole_smoother(problem, std::nullopt), 2).hierarchy.levels[0]),
                 {})
      .value;
}

/// Elements have no smoothing factor, so the objective is the two-grid factor.
DesignResult design_on_elements(const DesignRequest& request) {
  DesignResult result{request.problem, request.goal};
  Problem& problem = result.problem;
  DesignGoal& goal = result.goal;
  if (request.pattern || !goal.whole_cycle || goal.distinct_sweeps || goal.rounding_loss || goal.prove ||
      problem.levels > 2 || !problem.ranges.empty())
    fail(
        "on elements, design finds one stencil with the operator's own couplings, for two grids; drop the "
        "other options of the design");
  require_range("the unknowns in a cell of a designed stencil", problem.crystal().size(), 1, limits::fields);
  goal.pattern = pattern_of(finest_operator(problem));
  std::tie(goal.pre, goal.post) = std::pair(problem.pre, problem.post);
  const Hierarchy jacobi = tune(problem, 2).hierarchy;
  result.stencils.sweeps = {best_element_stencil(jacobi)};
  result.hierarchy = with_stencils(jacobi, result.stencils.for_each_sweep(goal), goal.pre);
  result.hierarchy.levels.back() = jacobi.levels.back();
  result.smoothing = {NAN};
  result.convergence = highest(cycle_landscape(result.hierarchy), problem.sampling);
  result.notes = notes_on(problem);
  if (const auto remark = remark_on("the convergence factor", result.convergence, problem.dimension()))
    result.notes.push_back(*remark);
  result.measured = measured_factor(problem, {result.hierarchy}, result.convergence.value, result.notes);
  return result;
}

DesignResult designed_stencils(const DesignRequest& request) {
  if (request.problem.crystal().is_element) return design_on_elements(request);
  DesignResult result{request.problem, request.goal};
  Problem& problem = result.problem;
  if (!problem.crystal().is_collocated())
    fail(
        "design needs collocated fields, but these are staggered; design the weights of --smoother schwarz "
        "instead");
  std::erase_if(problem.ranges,
                [&](const auto& range) { return !operator_depends_on(problem, range.first); });
  result.goal.pattern = pattern_or_own(request.pattern, finest_operator(problem));
  result.goal.pre = problem.pre;
  result.goal.post = problem.post;
  result.goal.is_thorough = true;
  require_symbol_fits(problem);

  // The search for a stencil stores its symbols.
  const bool is_deep = tuned_grids(problem, problem.levels) < problem.levels;
  const int grids = is_deep ? std::max(2, grids_within(problem, problem.levels, 64)) : problem.levels;
  if (is_deep && !problem.ranges.empty())
    fail("a design for ranges takes up to {} grids", tuned_grids(problem, problem.levels));
  if (is_deep && result.goal.whole_cycle)
    problem.reading_notes.push_back(
        fmt::format("the stencil is found on {} grids, and judged on all {}", grids, problem.levels));
  if (problem.ranges.empty())
    result.stencils = design_stencils({build_levels(problem, grids)}, result.goal);
  else
    design_for_ranges(result);
  // The factors are those that the design's file will give.
  const TunedMethod method =
      tune(with_sole_smoother(problem, designed_smoother(stored_design(result))), problem.levels);
  result.hierarchy = method.hierarchy;
  if (problem.variation() != nullptr) result.worst_row = worst_frozen_row(problem, method);
  const Peak here = smoothing_peak(result.hierarchy.levels[0], problem.sampling);
  result.smoothing = {std::max(here.value, result.smoothing.value), here.theta, here.at_least};
  const double over_ranges = result.convergence.value;
  result.convergence = highest(cycle_landscape(result.hierarchy), problem.sampling);
  const auto remark = remark_on("the convergence factor", result.convergence, problem.dimension());
  result.convergence.value = std::max(result.convergence.value, over_ranges);
  result.jacobi_factor = jacobi_factor(problem);
  result.notes = notes_on(problem);
  if (remark) result.notes.push_back(*remark);
  result.measured = measured_factor(
      problem, method, (result.worst_row ? result.worst_row->convergence : result.convergence).value,
      result.notes);
  note_amplification(result);
  if (result.stencils.theorem)
    result.notes.insert(result.notes.end(), result.stencils.theorem->notes.begin(),
                        result.stencils.theorem->notes.end());
  return result;
}

}  // namespace

StoredDesign stored_design(const DesignResult& result) {
  const Problem& problem = result.problem;
  DesignGoal goal = result.goal;
  goal.prove = goal.is_thorough = false;
  return {result.stencils.sweeps, finest_operator(problem), problem.h, goal,
          problem.ranges.empty() && !goal.rounding_loss && (!goal.whole_cycle || problem.levels == 2)};
}

DesignResult design_method(const DesignRequest& request) {
  return design_with_free_transfers(request, designed_stencils, [](const DesignResult& result) {
    StoredDesign design = stored_design(result);
    design.can_redesign = false;
    return with_sole_smoother(result.problem, designed_smoother(design));
  });
}

}  // namespace lfa::detail
