#include "lfa/numerics/lagrange_basis.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lfa/core/lattice.hpp"

namespace lfa::detail {
namespace {

/// The nodes are the zeros of x L_p - L_(p-1), whose derivative is (p + 1) L_p, for the Legendre polynomials
/// L.
LagrangeBasis lobatto_basis(int p) {
  if (p == 0) return {{0.5}, {1}};
  LagrangeBasis basis;
  for (int k = 0; k <= p; ++k) {
    long double x = -std::cos(pi * k / p);
    long double last = 1;
    for (int step = 0; step < 12; ++step) {
      long double before = 1;
      last = x;
      for (int n = 2; n <= p; ++n)
        before = std::exchange(last, ((2 * n - 1) * x * last - (n - 1) * before) / n);
      x -= (x * last - before) / ((p + 1) * last);
    }
    basis.nodes.push_back(static_cast<double>((x + 1) / 2));
    basis.weights.push_back(static_cast<double>(1 / (p * (p + 1) * last * last)));
  }
  return basis;
}

}  // namespace

const LagrangeBasis& LagrangeBasis::of(int degree) {
  static const std::vector<LagrangeBasis> all = [] {
    std::vector<LagrangeBasis> bases;
    for (int p = 0; p <= highest_degree; ++p) bases.push_back(lobatto_basis(p));
    return bases;
  }();
  return all.at(degree);
}

double LagrangeBasis::value(int j, double x) const {
  long double product = 1;
  for (const double node : nodes)
    if (node != nodes[j])
      product *= (static_cast<long double>(x) - node) / (static_cast<long double>(nodes[j]) - node);
  return static_cast<double>(product);
}

double LagrangeBasis::derivative(int j, double x) const {
  long double sum = 0;
  for (const double left_out : nodes) {
    if (left_out == nodes[j]) continue;
    long double product = 1;
    for (const double node : nodes)
      if (node != nodes[j])
        product *= (node == left_out ? 1 : static_cast<long double>(x) - node) /
                   (static_cast<long double>(nodes[j]) - node);
    sum += product;
  }
  return static_cast<double>(sum);
}

std::vector<std::vector<double>> integrals(int row_degree, bool row_derivative, int column_degree,
                                           bool column_derivative) {
  const LagrangeBasis& rule = LagrangeBasis::of(std::max(row_degree, column_degree) + 1);
  const auto at = [](int degree, bool derivative, int j, double x) -> long double {
    return derivative ? LagrangeBasis::of(degree).derivative(j, x) : LagrangeBasis::of(degree).value(j, x);
  };
  std::vector result(row_degree + 1, std::vector<double>(column_degree + 1));
  for (int i = 0; i <= row_degree; ++i)
    for (int j = 0; j <= column_degree; ++j) {
      long double sum = 0;
      for (std::size_t q = 0; q < rule.nodes.size(); ++q)
        sum += rule.weights[q] * at(row_degree, row_derivative, i, rule.nodes[q]) *
               at(column_degree, column_derivative, j, rule.nodes[q]);
      result[i][j] = static_cast<double>(sum);
    }
  return result;
}

}  // namespace lfa::detail
