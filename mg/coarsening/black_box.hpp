#pragma once

#include "mg/coarsening/halving.hpp"

/// Coarse grids from the matrix alone, after Dendy's black-box multigrid.
namespace lfa::detail {

/// Each fine point solves its own equation, with the stencil summed along the axes on which the point is
/// coarse. What a row's sum owes to an absorbing wall along those axes is left out, since the error does not
/// vanish there.
SharedRows collapsed_weights(const VaryingStencil& op, const Halving& halving,
                             const std::array<Face, 6>& faces);

/// The halving's weights, smoothed along an axis that is not halved, as if each line of fine points solved
/// its equations together (Schaffer, 1998). Weights that jump along a strongly coupled line would spoil the
/// grid.
SharedRows weights_along_lines(const VaryingStencil& op, const Halving& halving, int axis);

/// Pᵀ A P. A coupling or a row sum is set to zero if it is `negligible` beside the fine diagonals that its
/// row is made of. So constants stay in the kernel on every grid, and a sealed part that has shrunk to a
/// point leaves an empty row, and not one of rounding errors for the sweeps to divide by.
VaryingStencil galerkin_operator(const VaryingStencil& op, const Halving& halving, double negligible);

/// For a cross that is constant but for its walls: the cross of finite volumes on the coarse points. A
/// coupling is what Pᵀ A has towards that neighbour's plane, and the row sums are Pᵀ of the fine ones. Where
/// absorbing walls meet, it is not quite symmetric.
VaryingStencil cross_operator(const VaryingStencil& op, const Halving& halving);

}  // namespace lfa::detail
