#pragma once

#include <optional>
#include <vector>

#include "optimize/proof/refine.hpp"

namespace lfa::detail {

/// The optimum of a claim with real symbols, to as many digits as Newton's method gave. The problem is
/// scaled to entries of about 1: its operator is the claim's over `unit`.
struct PreciseOptimum {
  struct Part {
    ConvexProblem problem;
    ConvexSolution solution;
    Optimum optimum;
  };
  Claim claim;
  Rational unit;
  Part whole;
  /// Where a polynomial in the operator is optimal, its maxima lie on curves or surfaces. That stencil is
  /// then the one to report, and `polynomials` gives each basis stencil in powers of the operator.
  std::optional<Part> reduced;
  std::vector<std::vector<Rational>> polynomials;

  const Part& reported() const { return reduced ? *reduced : whole; }
  /// In the claim's own scale.
  Stencil stencil() const;
  /// Small integers proportional to the stencil, if there are any.
  std::optional<Stencil> integer_stencil() const;
};

/// Newton's method runs where the claim is one that proofs cover.
PreciseOptimum precise_optimum(const Claim& claim, int digits);
PreciseOptimum::Part solve_part(const Claim& claim, ConvexProblem problem, int digits);

}  // namespace lfa::detail
