#pragma once

#include <map>

#include "lfa/model/hierarchy.hpp"

namespace lfa::detail {

struct DifferenceScheme {
  int order = 2;
  /// First derivatives lean against the flow, with this order. The others are central, and of the next even
  /// one.
  bool upwind = false;
};

/// Finite differences for Σ c_p ∂^p. A mixed derivative is the product of those along its axes, and each of
/// those is exact for polynomials on the fewest points that give its order.
Stencil finite_differences(const std::map<Offset, Rational>& coefficients, int dimension, const Mesh& h,
                           const DifferenceScheme& scheme);

}  // namespace lfa::detail
