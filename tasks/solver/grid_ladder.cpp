#include "tasks/solver/grid_ladder.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/stencil_tools.hpp"

namespace lfa::detail {
namespace {

/// The grids of elements. Coarsening stops at the first mesh that does not divide, or where a method file has
/// no more grids.
std::vector<Shape> element_grids(const Problem& problem, const DiscreteProblem& discrete) {
  const std::vector<CoarseGrid>& given = problem.coarse_grids;
  const bool repeats =
      given.back().coarsening != unit_box &&
      given.back().crystal == (given.size() > 1 ? given[given.size() - 2].crystal : problem.crystal());
  std::vector<Shape> grids{discrete.grid()};
  for (int level = 0; repeats || level < static_cast<int>(given.size()); ++level) {
    const Offset step = coarsening_at(problem, level);
    const Shape& last = grids.back();
    if (step != unit_box && (grid_sequence(last, step).size() == 1 ||
                             (level >= problem.levels - 1 && last.intervals[0] < 3 * step[0])))
      break;
    grids.push_back(last.coarsened(step));
  }
  if (grids.size() == 1 || !fits_direct_solver(grids.back()))
    fail("{} does not coarsen far enough; for elements, choose N as a small number times a power of 2",
         discrete.name);
  return grids;
}

}  // namespace

Ladder nested_ladder(const Problem& problem, const DiscreteProblem& discrete) {
  return {problem.crystal().is_element ? element_grids(problem, discrete)
                                       : grid_sequence(discrete.grid(), problem.coarsening)};
}

Ladder rounded_ladder(const Problem& problem, const DiscreteProblem& discrete) {
  const int dimension = problem.dimension();
  const std::vector<Shape> grids = grid_sequence(discrete.grid(), problem.coarsening, false);
  const int factor = std::ranges::max(problem.coarsening);
  if (grids.size() == 1)
    fail("{} does not coarsen by {}: N must be at least {}", discrete.name,
         sizes_text(problem.coarsening, dimension), 2 * factor);
  if (is_galerkin(problem) || !fits_direct_solver(grids.back(), discrete.typical.rows()))
    fail(
        "{} coarsens only to {} with this method, which is too large to solve directly; choose N as a "
        "small number times a power of {}",
        discrete.name,
        sizes_text(streamed(nested_ladder(problem, discrete).grids.back().intervals, dimension), dimension),
        factor);
  return {grids};
}

Ladder matrix_ladder(const Problem& problem, const DiscreteProblem& discrete) {
  constexpr double largest_coarsest =
      3000;  // in rows; a factorisation of so many takes a fraction of a second
  const int dimension = problem.dimension();
  const Placement& placement = problem.matrix()->placement;
  const bool repeats = problem.coarse_grids.empty() || problem.coarse_grids[0].crystal == problem.crystal();
  const Offset step = coarsening_at(problem, 0);
  int count = 2;
  Offset spacing = step;
  const auto goes_on = [&] {
    if (problem.stated.levels) return count < problem.levels;
    return placement.rows() > largest_coarsest * volume(spacing) ||
           (problem.coarsest != 0 &&
            std::ranges::max(divide(placement.extent(), spacing)) > problem.coarsest);
  };
  while (repeats && goes_on() && volume(spacing) * volume(step) < volume(placement.extent()))
    std::tie(count, spacing) = std::pair(count + 1, times(spacing, step));
  spacing = common_period(spacing, discrete.typical.period());
  const Offset room =
      plus(radius(build_levels(problem, 2).levels[0].interpolation), on_axes(dimension, 2, 0));
  const Offset cells = cells_for(*problem.matrix(), dimension);
  MatrixBox box{times(divide(placement.low(), spacing), spacing), {}, unit_box};
  box.cells = times(plus(divide(minus(plus(placement.low(), cells), box.corner), spacing), room), spacing);
  for (int axis = 0; axis < 3; ++axis)
    if (axis >= dimension || (discrete.matrix->facts().wraps[axis] != 0 && cells[axis] % spacing[axis] == 0))
      box.cells[axis] = cells[axis];
  std::vector<Shape> grids{
      bare_shape(dimension, streamed(times(box.cells, on_axes(dimension, 1, 0)), dimension))};
  while (static_cast<int>(grids.size()) < count) grids.push_back(grids.back().coarsened(step));
  return {grids, box};
}

}  // namespace lfa::detail
