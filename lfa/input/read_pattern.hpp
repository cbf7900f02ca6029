#pragma once

#include "lfa/core/stencil.hpp"

namespace lfa::detail {

/// A pattern as a stencil of ones: from a point count, "star:R", "box:R", or a stencil used as a mask.
Stencil read_pattern(const std::string& text, int dimension);

}  // namespace lfa::detail
