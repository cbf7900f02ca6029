#pragma once

#include "lfa/model/hierarchy.hpp"
#include "mg/grid/direct_solver.hpp"
#include "mg/walls/equations.hpp"

namespace lfa::detail {

/// weight times a formula's operator on the unknowns of a level. Each stencil in it is mirrored at the walls,
/// and each inverse is a sparse factorisation. It takes a residual that is multiplied by the inner shares.
Correction formula_correction(const Operator& formula, double weight, const Level& level,
                              const Numbering& numbering);

/// The C of an error operator I - C A. If the formula does not show A as a factor on the right, it is (I - E)
/// A⁻¹.
Operator correction_in(const Operator& error, const Level& level);

}  // namespace lfa::detail
