#pragma once

#include "lfa/structure/grid_fit.hpp"

namespace lfa::detail {

/// Freezes each inner row i of a scalar matrix on a grid. Its stencil has (a(i, i+o) + a(i-o, i))/2 at the
/// offset o, and keeps the row's sum. So a symmetric matrix gives symmetric stencils, and a coefficient that
/// changes does not look like convection. Rows at a jump are passed over, if there are others.
Variation variation_of(const AssembledMatrix& matrix, const GridFit& grid);

}  // namespace lfa::detail
