#pragma once

#include "lfa/model/crystal.hpp"
#include "lfa/model/system_stencil.hpp"
#include "lfa/structure/repetition.hpp"

/// Rows of floating-point numbers, as the exact stencils that they stand for. Within the entries' rounding,
/// noise is dropped, equal sizes become equal, simple ratios become exact, and so do the sums that keep
/// constants in the kernel or in the range.
namespace lfa::detail {

/// `part` is 0 for the real one and 1 for the imaginary one.
SystemStencil exact_operator(const Repetition& found, const Crystal& crystal, const Offset& period, int part);
/// As Level::interpolation. The classes of the rows repeat with the coarsening.
SystemStencil exact_interpolation(const Repetition& found, const Crystal& fine, const Crystal& coarse);

/// Of the shortest text that reads back as this double.
int significant_digits(double value);
/// The digits that the rows were printed to, if `op` has a row sum of zero that they have only within those.
/// Else 0.
int digits_of_rounded_sums(const Repetition& found, const SystemStencil& op);

}  // namespace lfa::detail
