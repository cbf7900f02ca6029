#pragma once

#include "mg/grid/levels.hpp"
#include "mg/walls/varying_stencil.hpp"

/// Levels for a scalar operator of radius 1, with any faces, size and coefficients.
namespace lfa::detail {

struct BlackBoxRequest {
  /// Its operator is the reference for its sweeps, which run on the finest grid.
  const Level& finest;
  Shape shape;
  /// If set, it takes the place of the level's operator.
  std::shared_ptr<const Diffusion> diffusion;
  bool singular = false;
  bool symmetric = false;  // the cycle is, and must stay so
  /// If set, each level coarsens only the axes along which this stencil, scaled to that level, is strong.
  std::optional<Stencil> strong_axes_of;
  std::size_t most_levels = 100;  // it ends there if that is cheap to solve directly
  /// If set, it takes the place of the level's operator.
  const VaryingStencil* matrix = nullptr;
};

/// Operator-dependent interpolation and Galerkin operators.
std::unique_ptr<WholeLevels> black_box_levels(const BlackBoxRequest& request);

/// The hierarchy's own operators and sweeps, with linear interpolation and full weighting, on nested vertex
/// grids.
std::unique_ptr<WholeLevels> geometric_levels(const Hierarchy& hierarchy, const std::vector<Shape>& grids,
                                              bool singular);

}  // namespace lfa::detail
