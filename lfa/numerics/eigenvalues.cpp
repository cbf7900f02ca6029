#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "lfa/numerics/matrix.hpp"

namespace lfa::detail {
namespace {

using Eigen::MatrixXcd;

Eigen::Map<const MatrixXcd> view(const Matrix& a) { return {a.entries.data(), a.rows, a.columns}; }

Vector column_of(const Matrix& a, int column) { return {&a(0, column), &a(0, column) + a.rows}; }

Matrix from_eigen(const MatrixXcd& a) {
  return {static_cast<int>(a.rows()), static_cast<int>(a.cols()), Vector(a.data(), a.data() + a.size())};
}

bool is_real(const Matrix& a) {
  double real = 0;
  double imaginary = 0;
  for (const Complex& entry : a.entries) {
    real += std::abs(entry.real());
    imaginary += std::abs(entry.imag());
  }
  return imaginary <= 1e-15 * real;
}

const Eigen::ComplexEigenSolver<MatrixXcd>& complex_solution(const Matrix& a, bool vectors) {
  thread_local Eigen::ComplexEigenSolver<MatrixXcd> solver;
  MatrixXcd matrix = view(a);
  solver.compute(matrix, vectors);
  if (solver.info() == Eigen::Success) return solver;
  // QR can stall on a nilpotent block; a perturbation of rounding size breaks the tie.
  const double size = 1e-16 * matrix.norm();
  for (Eigen::Index i = 0; i < matrix.size(); ++i) matrix(i) += std::polar(size, static_cast<double>(i * i));
  solver.compute(matrix, vectors);
  if (solver.info() != Eigen::Success) throw std::runtime_error("an eigenvalue computation did not converge");
  return solver;
}

Matrix gram(const Matrix& a) {
  Matrix adjoint;
  Matrix product;
  set_adjoint(a, adjoint);
  dense_product(adjoint, a, product);
  return product;
}

}  // namespace

Vector eigenvalues(const Matrix& a) {
  const auto& values = complex_solution(a, false).eigenvalues();
  return {values.data(), values.data() + values.size()};
}

double largest_eigenvalue_modulus(const Matrix& given) {
  if (given.rows == 1) return std::abs(given(0, 0));
  const bool large =
      std::any_of(given.entries.begin(), given.entries.end(), [](Complex x) { return squared(x) > 1e4; });
  const Matrix rescaled = large ? balanced(given) : Matrix();
  const Matrix& a = large ? rescaled : given;
  if (is_real(a)) {
    thread_local Eigen::EigenSolver<Eigen::MatrixXd> solver;
    thread_local Eigen::MatrixXd real;
    real = view(a).real();
    solver.compute(real, false);
    if (solver.info() == Eigen::Success) return std::sqrt(solver.eigenvalues().cwiseAbs2().maxCoeff());
  }
  return std::sqrt(complex_solution(a, false).eigenvalues().cwiseAbs2().maxCoeff());
}

double largest_singular_value(const Matrix& a) {
  const MatrixXcd product = view(gram(a));
  return std::sqrt(std::max(
      0.0,
      Eigen::SelfAdjointEigenSolver<MatrixXcd>(product, Eigen::EigenvaluesOnly).eigenvalues().maxCoeff()));
}

std::vector<Sensitivity> leading_eigenvalues(const Matrix& a, int count) {
  const auto& solver = complex_solution(a, true);
  const auto& values = solver.eigenvalues();
  const Matrix right = from_eigen(solver.eigenvectors());
  Matrix inverse;
  Matrix left;
  invert(right, inverse);  // zero for a defective matrix, whose eigenvalues have no derivative
  set_adjoint(inverse, left);
  std::vector<int> order(a.rows);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int i, int j) { return squared(values[i]) > squared(values[j]); });
  if (is_real(a)) std::erase_if(order, [&](int i) { return values[i].imag() < -1e-7 * std::abs(values[i]); });
  std::vector<Sensitivity> leading(count, {0, Vector(a.rows), Vector(a.rows)});
  for (int n = 0; n < count && n < static_cast<int>(order.size()); ++n) {
    const int i = order[n];
    leading[n] = {std::abs(values[i]), column_of(left, i), column_of(right, i)};
    for (Complex& entry : leading[n].left) entry *= std::polar(1.0, std::arg(values[i]));
  }
  return leading;
}

std::vector<Sensitivity> leading_singular_values(const Matrix& a, int count) {
  const MatrixXcd product = view(gram(a));
  const Eigen::SelfAdjointEigenSolver<MatrixXcd> solver(product);
  const Matrix right = from_eigen(solver.eigenvectors());
  std::vector<Sensitivity> leading(count, {0, Vector(a.rows), Vector(a.columns)});
  for (int n = 0; n < count && n < a.columns; ++n) {
    const int i = a.columns - 1 - n;
    if (solver.eigenvalues()[i] <= 0) break;
    leading[n] = {std::sqrt(solver.eigenvalues()[i]), image_of(a, column_of(right, i)), column_of(right, i)};
    for (Complex& entry : leading[n].left) entry /= leading[n].value;
  }
  return leading;
}

std::vector<std::pair<double, Frequency>> principal_axes(const std::array<Frequency, 3>& a, int size) {
  if (size == 1) return {{a[0][0], {1, 0, 0}}};
  Eigen::MatrixXd matrix(size, size);
  for (int i = 0; i < size; ++i) std::copy_n(a[i].begin(), size, &matrix(0, i));
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  std::vector<std::pair<double, Frequency>> axes(size);
  for (int i = 0; i < size; ++i) {
    axes[size - 1 - i].first = solver.eigenvalues()[i];
    std::copy_n(&solver.eigenvectors()(0, i), size, axes[size - 1 - i].second.begin());
  }
  return axes;
}

}  // namespace lfa::detail
