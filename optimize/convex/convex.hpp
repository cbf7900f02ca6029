#pragma once

#include <complex>
#include <vector>

#include "lfa/fourier/landscape.hpp"

/// min over m of max over high θ and over the operators of |1 - Σ m_j φ_j(θ) A(θ)|.
/// The error is affine in m, so this is a semi-infinite linear program, solved by exchange: solve it on
/// finitely many frequencies, add the worst ones, and repeat until the two values meet.
namespace lfa::detail {

struct ConvexProblem {
  std::vector<Stencil> operators;
  std::vector<Stencil> basis;
  Offset coarsening;
  Group symmetries;  // of all of the above
};

/// With the basis of the pattern's orbits. Averaging over the symmetries never raises the maximum, so the
/// optimum on that basis is optimal among all stencils of the pattern.
ConvexProblem pattern_problem(std::vector<Stencil> operators, const Stencil& pattern,
                              const Offset& coarsening);
/// The best multiple of one stencil.
ConvexProblem weight_problem(const Stencil& op, const Stencil& smoother, const Offset& coarsening);

struct ConvexSolution {
  struct Active {
    Frequency theta;
    double sign;    // of the real part of the error
    double weight;  // in the lower bound
  };
  std::vector<double> coefficients;
  double lower = 0;
  double upper = 0;
  std::vector<Active> active;
};

ConvexSolution solve_convex(const ConvexProblem& problem);

Stencil combination(const std::vector<Stencil>& basis, const std::vector<double>& coefficients);
/// |1 - M(θ) A(θ)| on the high frequencies.
Landscape error_landscape(const Stencil& op, const Stencil& smoother, const Offset& coarsening,
                          const Group& symmetries);

}  // namespace lfa::detail
