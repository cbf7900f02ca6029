#include "lfa/structure/grid_period.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/structure/repetition.hpp"

namespace lfa::detail {
namespace {

/// For rows of one grid, whose columns move with them.
bool is_shifted_row(const SparseMatrix& a, int row, int other) {
  double scale = 0;
  for (std::size_t k = a.starts[row]; k < a.starts[row + 1]; ++k)
    scale = std::max(scale, std::abs(a.values[k]));
  for (const auto& [from, to] : {std::pair(row, other), {other, row}})
    for (std::size_t k = a.starts[from]; k < a.starts[from + 1]; ++k)
      if (std::abs(a.values[k] - a.at(to, a.indices[k] + to - from)) > row_tolerance * scale) return false;
  return true;
}

/// The least shift along an axis that keeps the sampled rows at least `margin` inside the grid; 0 if none
/// does.
int period_along(const AssembledMatrix& matrix, const GridFit& grid, int axis, const Offset& margin) {
  const Placement& placement = matrix.placement;
  const auto is_inside = [&](const Offset& cell) {
    const Offset at = minus(cell, placement.low());
    for (int i = 0; i < 3; ++i)
      if (at[i] < margin[i] || at[i] + margin[i] >= grid.shape[i]) return false;
    return true;
  };
  for (Offset step{}; ++step[axis] <= std::min(32, grid.shape[axis] / 2);) {
    bool holds = true;
    for (int i = 0; holds && i < std::min(placement.rows(), 4000); ++i) {
      const int row = scattered_row(i, placement.rows());
      const auto& [cell, unknown] = placement[row];
      if (is_inside(cell) && is_inside(plus(cell, step)))
        holds = is_shifted_row(matrix.entries, row, placement.row_at(plus(cell, step), unknown));
    }
    if (holds) return step[axis];
  }
  return 0;
}

}  // namespace

std::vector<Offset> likely_periods(const AssembledMatrix& matrix, const GridFit& grid) {
  constexpr int most_in_a_period = 128;
  std::vector<Offset> periods;
  for (const int beyond_reach : {2, 1, 0}) {
    Offset period = unit_box;
    for (int axis = 0; axis < grid.dimension; ++axis)
      period[axis] =
          period_along(matrix, grid, axis, plus(grid.reach, on_axes(grid.dimension, beyond_reach, 0)));
    if (volume(period) > 1 && volume(period) * grid.fields <= most_in_a_period &&
        std::count(periods.begin(), periods.end(), period) == 0)
      periods.push_back(period);
  }
  return periods;
}

Offset first_lattice_point(const AssembledMatrix& matrix, const GridFit& grid) {
  const SparseMatrix& a = matrix.entries;
  Offset first{};
  for (int axis = 0; axis < grid.dimension; ++axis) {
    Offset point = divide(grid.shape, {2, 2, 2});
    point[axis] = 0;
    const int row = index_in(grid.shape, point) * (grid.in_blocks ? 1 : grid.fields);
    double sum = 0;
    for (std::size_t k = a.starts[row]; k < a.starts[row + 1]; ++k) sum += a.values[k];
    // What an eliminated neighbour took from the row's sum is missing. Only a penalty adds most of the
    // diagonal.
    const double share = std::abs(sum / a.at(row, row));
    first[axis] = matrix.is_fixed[row] == 0 && share > 1e-4 && !(share > 0.9 && std::isfinite(share)) &&
                          grid.wraps[axis] == 0
                      ? 1
                      : 0;
  }
  return first;
}

}  // namespace lfa::detail
