#pragma once

#include "mg/walls/grid_rows.hpp"

namespace lfa::detail {

/// -∇·(k ∇u) + σ u.
struct Diffusion {
  /// On the cells: one array, or one for each of the problem's axes.
  SharedRows k;
  int components = 1;
  double sigma = 0;
  /// These two are on the stored points of the grid, and may be empty. The first takes the place of `sigma`,
  /// which is then its mean.
  Buffer sigmas;
  std::vector<char> fixed;

  /// Along a streamed axis.
  std::size_t component(int axis, int dimension) const {
    return components == 1 ? 0 : streamed_axis(axis, dimension) * k.stride();
  }
  /// k is 0 along every axis in the point's cell, or in all cells around it.
  bool is_solid(const Shape& shape, const Offset& point) const;
  /// Solid wins over fixed.
  bool is_fixed(const Shape& shape, const Offset& point) const {
    return !fixed.empty() && fixed[shape.index(point)] != 0 && !is_solid(shape, point);
  }
  bool holds_unknown(const Shape& shape, const Offset& point) const {
    return (fixed.empty() || fixed[shape.index(point)] == 0) && !is_solid(shape, point);
  }
};

/// Finite volumes. On a cell grid, a face has the harmonic mean of its two cells, and a wall lies half a cell
/// away. On a vertex grid, an edge has the mean of the cells around it. A solid or fixed point has no
/// equation.
RowRule diffusion_rule(std::shared_ptr<const Diffusion> diffusion, const Shape& shape);

/// The same equations, times their inner shares, and without the couplings to fixed points.
GridRows diffusion_rows(const std::shared_ptr<const Diffusion>& diffusion, const Shape& shape);

/// Each coarse cell gets the mean of the fine cells whose centres it holds.
Diffusion averaged(const Diffusion& fine, const Shape& coarse);

}  // namespace lfa::detail
