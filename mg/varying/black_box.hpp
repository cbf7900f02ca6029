#pragma once

#include "mg/varying/halving.hpp"

/// Coarse grids from the matrix alone, after Dendy's black-box multigrid.
namespace lfa::detail {

/// Each fine point solves its own equation, with the stencil summed along the axes on which the point is
/// coarse. What a row's sum owes to an absorbing wall along those axes is left out, since the error does not
/// vanish there.
SharedRows collapsed_weights(const VaryingStencil& op, const Halving& halving,
                             const std::array<Face, 6>& faces);

/// Multilinear weights, for grids that are nested.
SharedRows linear_weights(const Halving& halving);

/// Pᵀ A P.
VaryingStencil galerkin_operator(const VaryingStencil& op, const Halving& halving);

}  // namespace lfa::detail
