#pragma once

#include <optional>

#include "lfa/core/stencil.hpp"
#include "mg/grid/shape.hpp"

namespace lfa::detail {

/// How a grid's operator and transfers come from the grid above it.
enum class CoarseKind {
  analysed,   // they are those of the method's hierarchy
  black_box,  // every second unknown, operator-dependent interpolation, and the Galerkin operator
  aggregated  // pairs of unknowns along each axis, constant transfers, and a cross again
};

struct GridPlan {
  Shape shape;
  CoarseKind kind = CoarseKind::analysed;
  /// Its unknown I stands for unknown start + step · I of the grid above, in streamed axes.
  Offset step = unit_box;
  Offset start{};
  bool keeps_cross = false;       // a black-box grid with `cross_operator`, and the finest grid's sweeps
  bool is_visited_twice = false;  // in a V-cycle too
  int sweeps = 0;  // if not 0: it is the last grid, and these take the place of its exact solve
};

/// A point smoother leaves the error smooth along the axes that are within about this factor of the
/// strongest.
constexpr double smoothed_anisotropy = 2.5;
/// Halving ends here: a direct solve then costs less than further grids.
constexpr int largest_halved_coarsest = 200;

/// Appends halved grids below the last one. `asked` is the method's coarsening, which gives way once its axes
/// are used up. With `strong_axes_of`, each grid halves only the axes along which that stencil is strong
/// there. A `longest_side` other than 0 makes the halving go on until no side is longer. In 2D, aggregated
/// grids give way to black-box ones once they are small, since they blur a coefficient's large features.
void append_halved_grids(std::vector<GridPlan>& grids, CoarseKind kind, const Offset& asked,
                         const std::optional<Stencil>& strong_axes_of = {}, int longest_side = 0);

}  // namespace lfa::detail
