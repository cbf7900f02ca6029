#pragma once

#include <optional>
#include <vector>

#include "optimize/check/certificate.hpp"
#include "optimize/convex/convex.hpp"

namespace lfa::detail {

/// A frequency in the checker's coordinates: cos θ on an even axis (chart 0), else t with
/// cos θ = chart · (1 - t²)/(1 + t²) and sin θ = 2t/(1 + t²).
struct ChartPoint {
  Offset chart{};
  std::array<Rational, 3> t;
};

/// A solution of a real convex problem, as fractions that are good to `digits` digits.
struct Optimum {
  struct Active {
    ChartPoint point;
    int sign;
    Rational weight;  // not negative; zero for a frequency that only touches the maximum
    Frequency theta;
  };
  int digits = 0;
  Rational factor;
  std::vector<Rational> coefficients;
  std::vector<Active> active;
};

/// The exchange's result as it is.
Optimum unrefined(const Claim& claim, const ConvexSolution& solution);

/// Newton's method on the conditions for an optimum: at each active frequency the error is ±μ and stationary,
/// and the weights annihilate the basis. Where these leave freedom (maxima along a curve, several optimal
/// stencils), the free unknowns are set to simple fractions. Empty if it does not converge to an optimum.
/// The operator and the basis must be scaled to entries of about 1.
std::optional<Optimum> refine(const Claim& claim, const ConvexProblem& problem,
                              const ConvexSolution& solution, int digits);

constexpr int most_refined_digits = 250;

}  // namespace lfa::detail
