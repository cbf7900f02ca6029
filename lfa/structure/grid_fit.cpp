#include "lfa/structure/grid_fit.hpp"

#include <algorithm>
#include <set>
#include <tuple>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/memory.hpp"

namespace lfa::detail {
namespace {

int longest(const Offset& reach) { return std::max({reach[0], reach[1], reach[2]}); }

/// The grid points near the corners and edges, where a wrong shape shows as a long coupling.
std::vector<Offset> telling_points(const Offset& shape) {
  std::array<std::vector<int>, 3> indices;
  for (int axis = 0; axis < 3; ++axis) {
    const int n = shape[axis];
    std::set<int> some;
    for (const int i : {0, 1, 2, n / 2, n / 2 + 1, n - 3, n - 2, n - 1}) some.insert(std::clamp(i, 0, n - 1));
    indices[axis].assign(some.begin(), some.end());
  }
  std::vector<Offset> points;
  for (const int z : indices[2])
    for (const int y : indices[1])
      for (const int x : indices[0]) points.push_back({x, y, z});
  return points;
}

/// Sets the reach and the wraps. False if the reach is past the limit, or too long for the grid.
bool measure_reach(const SparseMatrix& matrix, GridFit& grid) {
  for (const Offset& point : telling_points(grid.shape))
    for (int field = 0; field < grid.fields; ++field) {
      const int at = index_in(grid.shape, point);
      const int row = grid.in_blocks ? field * volume(grid.shape) + at : at * grid.fields + field;
      for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
        const Offset way = minus(grid.site_of(matrix.indices[k]).cell, point);
        for (int axis = 0; axis < 3 && matrix.key(k) != 0; ++axis) {
          const int direct = std::abs(way[axis]);
          const bool wraps = grid.shape[axis] > 3 && 2 * direct > grid.shape[axis];
          grid.wraps[axis] |= wraps ? 1 : 0;
          grid.reach[axis] = std::max(grid.reach[axis], wraps ? grid.shape[axis] - direct : direct);
        }
        if (longest(grid.reach) > limits::stencil_radius) return false;
      }
    }
  for (int axis = 0; axis < grid.dimension; ++axis)
    if (grid.wraps[axis] != 0 ? 4 * grid.reach[axis] > grid.shape[axis]
                              : 2 * grid.reach[axis] >= grid.shape[axis])
      return false;
  return true;
}

/// Less is simpler. A wrong shape looks like a helix, whose rows go on through the faces.
std::tuple<int, bool, int> complexity(const GridFit& grid) {
  return {grid.fields * longest(grid.reach), grid.wraps != Offset{}, grid.dimension};
}

std::vector<int> divisors_of(int n) {
  std::vector<int> divisors;
  for (int d = 1; d * d <= n; ++d)
    if (n % d == 0) divisors.insert(divisors.end(), {d, n / d});
  divisors.erase(std::unique(divisors.begin(), divisors.end()), divisors.end());
  return divisors;
}

/// Simplest first.
std::vector<GridFit> fitting_grids(const SparseMatrix& matrix) {
  std::vector<GridFit> grids;
  const auto attempt = [&](const Offset& shape, int fields) {
    const int dimension = shape[2] > 1 ? 3 : (shape[1] > 1 ? 2 : 1);
    for (const bool in_blocks : {false, true}) {
      GridFit grid{dimension, shape, fields, in_blocks};
      if ((fields > 1 || !in_blocks) && *std::min_element(shape.begin(), shape.begin() + dimension) >= 3 &&
          measure_reach(matrix, grid) &&
          *std::min_element(grid.reach.begin(), grid.reach.begin() + dimension) > 0)
        grids.push_back(grid);
    }
  };
  for (int fields = 1; fields <= limits::fields; ++fields) {
    const int points = matrix.rows / fields;
    if (matrix.rows % fields != 0) continue;
    for (const int nx : divisors_of(points))
      for (const int ny : divisors_of(points / nx)) attempt({nx, ny, points / nx / ny}, fields);
    if (std::any_of(grids.begin(), grids.end(),
                    [&](const GridFit& grid) { return std::get<0>(complexity(grid)) <= fields; }))
      break;
  }
  std::stable_sort(grids.begin(), grids.end(),
                   [](const GridFit& a, const GridFit& b) { return complexity(a) < complexity(b); });
  return grids;
}

}  // namespace

Site GridFit::site_of(int row) const {
  const int points = volume(shape);
  return in_blocks ? Site{point_in(shape, row % points), row / points}
                   : Site{point_in(shape, row / fields), row % fields};
}

GridFit inferred_grid(const SparseMatrix& matrix) {
  const std::vector<GridFit> grids = fitting_grids(matrix);
  // Any banded matrix is a line of points with a long stencil or many fields.
  constexpr int most_on_a_line = 4;
  if (grids.empty() || (grids[0].dimension == 1 && std::get<0>(complexity(grids[0])) > most_on_a_line))
    fail(
        "its {} rows fit no grid with x running fastest; give --shape, or the unknowns' coordinates with "
        "--points",
        matrix.rows);
  if (grids.size() > 1 && complexity(grids[0]) == complexity(grids[1]) && grids[0].shape != grids[1].shape)
    fail("it fits the grids {} and {} alike; choose with --shape",
         sizes_text(grids[0].shape, grids[0].dimension), sizes_text(grids[1].shape, grids[1].dimension));
  return grids[0];
}

GridFit given_grid(const SparseMatrix& matrix, const std::vector<int>& sizes) {
  GridFit grid{0};
  double points = 1;
  for (const int size : sizes) {
    if (size > 1) grid.shape[grid.dimension++] = size;
    points *= size;
  }
  const std::string name = sizes_text(grid.shape, std::max(grid.dimension, 1));
  if (points > matrix.rows || matrix.rows % volume(grid.shape) != 0 || matrix.rows / points > limits::fields)
    fail("--shape {} has {:.0f} points, but the matrix has {} rows, which is not 1 to {} for each", name,
         points, matrix.rows, limits::fields);
  if (grid.dimension == 0 || *std::min_element(grid.shape.begin(), grid.shape.begin() + grid.dimension) < 3)
    fail("--shape {} is too small to show a whole row; each axis needs 3 points", name);
  grid.fields = matrix.rows / volume(grid.shape);
  GridFit blocks = grid;
  blocks.in_blocks = true;
  bool fits = measure_reach(matrix, grid);
  if (measure_reach(matrix, blocks) && (!fits || complexity(blocks) < complexity(grid)))
    std::tie(grid, fits) = std::pair(blocks, true);
  if (fits && longest(grid.reach) <= 1 && grid.wraps == Offset{}) return grid;
  for (const GridFit& other : fitting_grids(matrix))
    if (other.dimension > 1 && other.fields <= grid.fields && (!fits || complexity(other) < complexity(grid)))
      fail("--shape {} does not fit its couplings, but {} does; x runs fastest, and comes first", name,
           sizes_text(other.shape, other.dimension));
  if (!fits)
    fail(
        "on --shape {} its couplings reach across the grid; if the unknowns are numbered in another order, "
        "give --points",
        name);
  return grid;
}

Placement grid_placement(const GridFit& grid, const Offset& first) {
  std::vector<Site> sites;
  reserve_large(sites, static_cast<std::size_t>(volume(grid.shape)) * grid.fields);
  const Offset end = plus(first, grid.shape);
  for (int block = 0; block < (grid.in_blocks ? grid.fields : 1); ++block)
    for (int z = first[2]; z < end[2]; ++z)
      for (int y = first[1]; y < end[1]; ++y)
        for (int x = first[0]; x < end[0]; ++x)
          for (int field = 0; field < (grid.in_blocks ? 1 : grid.fields); ++field)
            sites.push_back({{x, y, z}, block + field});
  return {std::move(sites), grid.fields};
}

}  // namespace lfa::detail
