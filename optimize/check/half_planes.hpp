#pragma once

#include <array>
#include <vector>

#include "optimize/check/bernstein.hpp"

namespace lfa::detail {

__extension__ using Wide = __int128;

/// The Bernstein coefficients of a complex polynomial on the unit box of four variables, in some unit. They
/// are whole numbers, whose parts are off by at most `error`.
struct ComplexPatch {
  static constexpr int bits = 94;  // of the largest part
  std::array<int, 4> sizes{};      // the first variable runs fastest
  std::vector<std::array<Wide, 2>> values;
  long error = 1;
};

/// True if the polynomial has no zero on the box; false if it has one, or comes too near to tell.
///
/// Its values lie in the convex hull of its coefficients, so it has no zero where those lie in an open half
/// plane. Else the box is halved. Floating point picks the half planes and the axes to halve; each half plane
/// is then verified in whole numbers.
bool has_no_zero(ComplexPatch patch, Work& work);

}  // namespace lfa::detail
