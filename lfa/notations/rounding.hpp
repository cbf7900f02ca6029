#pragma once

#include "lfa/notations/stencil_text.hpp"

/// Operators whose entries were rounded, by floating point or by printing. Their row sum decides how they
/// scale with h, so its last digits must not be taken at their word.
namespace lfa::detail {

/// Sets `text.rounding` to the precision that the entries show, and notes a row sum that is zero only up to
/// their digits. `snap` first replaces rounded decimals with the simple fractions that print the same.
void settle_rounding(StencilText& text, bool snap);

/// The nearest stencil that has exactly what this one has up to `tolerance` · Σ |a_o| in each entry: zero
/// entries, symmetry, and vanishing moments Σ a_o o^p of the lowest orders.
Stencil without_rounding(const Stencil& stencil, const Rational& tolerance);

}  // namespace lfa::detail
