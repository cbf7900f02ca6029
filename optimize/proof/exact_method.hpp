#pragma once

#include "lfa/model/hierarchy.hpp"
#include "optimize/check/cycle_claim.hpp"

namespace lfa::detail {

/// The first two grids of a method, with the simplest fractions for its weights. Fails, with the reason, on a
/// method that proofs do not cover. If only its coarse grid is not covered, that is left out.
ExactMethod exact_method(const Hierarchy& hierarchy, double omega);

}  // namespace lfa::detail
