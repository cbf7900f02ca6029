#pragma once

#include <array>
#include <vector>

#include "lfa/core/fraction.hpp"
#include "optimize/check/bernstein.hpp"
#include "optimize/check/cycle_claim.hpp"

namespace lfa::detail {

/// The variable that stands for one axis of the frequency.
struct AxisVariable {
  bool is_cosine = false;   // cos θ, and else exp(iθ)
  bool is_halved = false;   // θ runs over [-π/2, π/2], and else over the whole circle
  bool is_squared = false;  // the variable is the square of that
};

/// A polynomial in the three variables of the frequency, and in λ as the fourth.
struct RootPolynomial {
  std::array<AxisVariable, 3> axes;
  std::array<int, 4> degrees{};
  std::vector<Integer>
      coefficients;  // with the power of λ running fastest, and then those of the axes in turn
};

/// Wherever the method's inverses exist, the roots λ of these polynomials are the eigenvalues of Q S, or of
/// the two-grid operator, but for zeros. Throws Refuted if an inverse exists nowhere.
std::vector<RootPolynomial> characteristic_factors(const ExactMethod& method, FactorKind kind, Work& work);

}  // namespace lfa::detail
