#pragma once

#include "lfa/model/design_goal.hpp"
#include "optimize/design/stencil_search.hpp"

/// What a design for stencils must not be worse than.
namespace lfa::detail {

/// The M of each named smoother that can be built on the level, and lies on the pattern.
std::vector<SystemStencil> named_rivals(const Level& level, const Stencil& pattern);

/// The goals whose families this one's contains: one stencil for all sweeps, and the pattern without its
/// farthest points.
std::vector<DesignGoal> contained_goals(const DesignGoal& goal);

/// The point of a family that is nearest to these stencils: one for all sweeps, or one for each.
Coefficients coordinates_in(const StencilFamily& family, const std::vector<SystemStencil>& sweeps);

}  // namespace lfa::detail
