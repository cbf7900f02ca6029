#pragma once

#include <vector>

#include "optimize/design/stencil_search.hpp"

namespace lfa::detail {

struct Rounded {
  Coefficients integers;
  Coefficients x;  // each stencil's integers times its best scale
};

/// The integer stencils with the smallest largest entry whose factor is at most 1 + loss times that of x.
/// For each size, the entries are rounded both ways (to the nearest, if there are more than six).
Rounded round_stencils(const StencilSearch& search, const Coefficients& x, int stencil_count, double loss);

}  // namespace lfa::detail
