#pragma once

#include <string>
#include <vector>

#include "lfa/model/system_stencil.hpp"

namespace lfa::detail {

/// A pattern as a stencil of ones: from a point count, "star:R", "box:R", or a stencil used as a mask.
Stencil read_pattern(const std::string& text, int dimension);
/// The offsets of a stencil, and the centre.
Stencil pattern_of(const SystemStencil& stencil);
/// The point counts that name a pattern.
std::vector<int> pattern_counts(int dimension);
/// The pattern of the text, or for an empty text that of the operator.
Stencil pattern_or_own(const std::string& text, const SystemStencil& op);

}  // namespace lfa::detail
