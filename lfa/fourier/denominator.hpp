#pragma once

#include <functional>
#include <vector>

#include "lfa/fourier/symbol.hpp"
#include "lfa/model/operator.hpp"

namespace lfa::detail {

/// θ = shares · π / period. Shares with many digits keep it off every zero and line of symmetry.
inline Frequency generic_frequency(const Frequency& shares, int dimension, const Offset& period) {
  Frequency theta{};
  for (int axis = 0; axis < dimension; ++axis) theta[axis] = shares[axis] * pi / period[axis];
  return theta;
}

/// A symbol that a method inverts, or its determinant: d(θ), a trigonometric polynomial for all but nested
/// inverses. Narrow peaks and poles of a factor lie where some d is small.
struct Denominator {
  /// Zero within its own rounding.
  std::function<Complex(const Frequency&)> value;
  /// |d| repeats with 2π/period.
  Offset period = unit_box;
  int reach = 1;
  bool is_real = false;
  /// d has no digits left any closer to θ = 0.
  double least_radius = 0;
};

/// d(θ) = symbol(spacing · θ), for a stencil on a grid of that spacing.
Denominator scalar_denominator(const Symbol& symbol, const Offset& spacing);
/// One for each inverse in the formula that depends on θ.
std::vector<Denominator> denominators_of(const Operator& op, const std::vector<double>& parameters = {});

}  // namespace lfa::detail
