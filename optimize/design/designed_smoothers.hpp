#pragma once

#include "lfa/model/problem.hpp"

namespace lfa::detail {

/// The smoothers `optimal` and design files, for the levels of `hierarchy`. Both arguments must outlive them.
///
/// A design is scaled to a level whose operator is a multiple of one it was made for. On any other level of
/// the same operator it is made anew. For a different operator it is taken as the numbers it holds.
SmootherExtension designed_smoothers(const Problem& problem, const Hierarchy& hierarchy);

/// If the method's smoother is a design file for one scalar operator, makes that the method's operator.
void take_operator_from_design(Method& method);

}  // namespace lfa::detail
