#pragma once

#include "lfa/model/stage.hpp"

namespace lfa::detail {

/// Rᵀ W D⁻¹ R of a simultaneous stage, as a stencil of the operator's shape. D is inverted in floating point.
SystemStencil additive_inverse(const PatchStage& stage, const SystemStencil& op);

/// Rᵀ W (D + ω L)⁻¹ R on `grid`. The inverse acts on the lattice of the anchors, with one field for each
/// member.
Operator multiplicative_inverse(const PatchStage& stage, double omega, const SystemStencil& op,
                                const Grid& grid);

/// R, from `grid` to the lattice of the anchors, with one field for each member.
Operator patch_restriction(const std::vector<PatchStage::Member>& members, const Offset& stride,
                           const Grid& grid, bool weighted);

}  // namespace lfa::detail
