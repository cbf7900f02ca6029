#pragma once

#include <vector>

namespace lfa::detail {

/// The Lagrange polynomials on the Gauss-Lobatto nodes of [0, 1]. Degree 0 is the constant, with its node at
/// ½.
struct LagrangeBasis {
  static constexpr int highest_degree = 17;
  static const LagrangeBasis& of(int degree);

  std::vector<double> nodes;
  std::vector<double> weights;  // of the quadrature on the nodes, which is exact up to degree 2p - 1

  double value(int j, double x) const;
  double derivative(int j, double x) const;
};

/// ∫ φ_i ψ_j over [0, 1] for the bases of two degrees, each differentiated or not.
std::vector<std::vector<double>> integrals(int row_degree, bool row_derivative, int column_degree,
                                           bool column_derivative);

}  // namespace lfa::detail
