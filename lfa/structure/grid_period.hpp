#pragma once

#include "lfa/structure/grid_fit.hpp"

namespace lfa::detail {

/// The periods that the rows along the grid's middle lines suggest, shortest first.
std::vector<Offset> likely_periods(const AssembledMatrix& matrix, const GridFit& grid);

/// Coarse points and red points have even indices, counted from the boundary. That is the first grid point
/// along an axis, or where the boundary was eliminated, the one before it.
Offset first_lattice_point(const AssembledMatrix& matrix, const GridFit& grid);

}  // namespace lfa::detail
