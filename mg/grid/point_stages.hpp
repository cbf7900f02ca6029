#pragma once

#include "lfa/model/hierarchy.hpp"

/// The stages that a stencil kernel can run: stencils, and relaxations of single points at once.
namespace lfa::detail {

/// True if no two points of the colour are coupled, so that they can be relaxed in place.
bool is_decoupled(const Colouring& colour, const Stencil& op);

bool is_pointwise(const Stage& stage);

/// What a stencil stage or a point relaxation applies to the residual, before its weight.
Stencil unweighted_stencil(const Stage& stage, const Stencil& op);

}  // namespace lfa::detail
