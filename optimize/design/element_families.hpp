#pragma once

#include "optimize/design/stencil_search.hpp"

/// Two-grid designs on a crystal, with one variable for each class of unknowns under the method's symmetries.
namespace lfa::detail {

/// The weight of each member of the additive patches that the two-grid method `start` has. Never worse than
/// those.
std::vector<double> best_patch_weights(const Hierarchy& start);

/// A symmetric stencil with the couplings of the operator, for scalar elements. `start` has Jacobi at a good
/// ω.
SystemStencil best_element_stencil(const Hierarchy& start);

}  // namespace lfa::detail
