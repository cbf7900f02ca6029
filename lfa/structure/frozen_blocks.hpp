#pragma once

#include "lfa/structure/grid_fit.hpp"

namespace lfa::detail {

/// For a matrix with several fields at each point whose rows do not repeat. Its typical rows are those of the
/// inner point whose neighbours differ least from it; that point is its only extreme.
Variation system_variation_of(const AssembledMatrix& matrix, const GridFit& grid);

}  // namespace lfa::detail
