#include "lfa/numerics/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <Eigen/LU>

namespace lfa::detail {
namespace {

Eigen::Map<const Eigen::MatrixXcd> view(const Matrix& a) { return {a.entries.data(), a.rows, a.columns}; }
Eigen::Map<Eigen::MatrixXcd> view(Matrix& a) { return {a.entries.data(), a.rows, a.columns}; }

bool is_zero(Complex a) { return a.real() == 0 && a.imag() == 0; }

/// A pivot is judged against the terms it was formed from, so the scaling of the fields does not matter.
bool has_pivots(const Eigen::MatrixXcd& factors) {
  for (int i = 0; i < factors.rows(); ++i) {
    double terms = 0;
    for (int k = 0; k < i; ++k) terms += squared(factors(i, k)) * squared(factors(k, i));
    if (!(squared(factors(i, i)) > 1e-27 * terms)) return false;
  }
  return true;
}

bool is_diagonal(const Matrix& a) {
  for (int column = 0; column < a.columns; ++column)
    for (int row = 0; row < a.rows; ++row)
      if (row != column && !is_zero(a(row, column))) return false;
  return true;
}

}  // namespace

void dense_product(const Matrix& a, const Matrix& b, Matrix& result) {
  result.set_zero(a.rows, b.columns);
  view(result).noalias() = view(a) * view(b);
}

void sparse_product(const Matrix& a, const Matrix& b, Matrix& result) {
  thread_local std::vector<int> row_store;
  thread_local std::vector<int> start_store;
  row_store.resize(a.entries.size() + 1);
  start_store.resize(a.columns + 1);
  int* const rows = row_store.data();
  int* const starts = start_store.data();
  int filled = 0;
  for (int k = 0; k < a.columns; ++k) {
    starts[k] = filled;
    for (int i = 0; i < a.rows; ++i) {
      rows[filled] = i;
      filled += is_zero(a(i, k)) ? 0 : 1;
    }
  }
  starts[a.columns] = filled;
  const auto mostly_full = [](std::size_t count, const Matrix& m) { return 2 * count > m.entries.size(); };
  if (a.rows >= 16 && mostly_full(filled, a) &&
      !mostly_full(std::count_if(b.entries.begin(), b.entries.end(), is_zero), b))
    return dense_product(a, b, result);
  result.set_zero(a.rows, b.columns);
  for (int j = 0; j < b.columns; ++j)
    for (int k = 0; k < b.rows; ++k) {
      const Complex factor = b(k, j);
      if (is_zero(factor)) continue;
      for (int n = starts[k]; n < starts[k + 1]; ++n) result(rows[n], j) += multiply(a(rows[n], k), factor);
    }
}

void set_adjoint(const Matrix& a, Matrix& result) {
  result.set_zero(a.columns, a.rows);
  view(result) = view(a).adjoint();
}

bool invert(const Matrix& a, Matrix& result) {
  result.set_zero(a.rows, a.rows);
  if (is_diagonal(a)) {
    for (int i = 0; i < a.rows; ++i) {
      if (is_zero(a(i, i))) return false;
      result(i, i) = reciprocal(a(i, i));
    }
    return true;
  }
  const Eigen::PartialPivLU<Eigen::MatrixXcd> lu(view(a));
  if (!has_pivots(lu.matrixLU())) return false;
  view(result) = lu.inverse();
  return true;
}

Vector image_of(const Matrix& a, const Vector& x) {
  Vector y(a.rows);
  for (int j = 0; j < a.columns; ++j)
    for (int i = 0; i < a.rows; ++i) y[i] += multiply(a(i, j), x[j]);
  return y;
}

Vector adjoint_image_of(const Matrix& a, const Vector& x) {
  Vector y(a.columns);
  for (int j = 0; j < a.columns; ++j)
    for (int i = 0; i < a.rows; ++i) y[j] += multiply(std::conj(a(i, j)), x[i]);
  return y;
}

Complex determinant(const Matrix& a) { return Eigen::PartialPivLU<Eigen::MatrixXcd>(view(a)).determinant(); }

Complex log_determinant(const Matrix& a) {
  const Eigen::PartialPivLU<Eigen::MatrixXcd> lu(view(a));
  if (!has_pivots(lu.matrixLU())) return -HUGE_VAL;
  Complex sum(0, lu.permutationP().determinant() < 0 ? pi : 0);
  for (int i = 0; i < a.rows; ++i) sum += std::log(lu.matrixLU()(i, i));
  return sum;
}

Matrix balanced(Matrix a) {
  bool changed = true;
  for (int pass = 0; pass < 30 && std::exchange(changed, false); ++pass)
    for (int i = 0; i < a.rows; ++i) {
      double row = 0;
      double column = 0;
      for (int k = 0; k < a.rows; ++k) {
        row += squared(a(i, k));
        column += squared(a(k, i));
      }
      if (!std::isnormal(row / column)) continue;
      const double factor = std::ldexp(1.0, std::ilogb(row / column) / 4);
      if (factor == 1) continue;
      changed = true;
      for (int k = 0; k < a.rows; ++k) {
        a(i, k) /= factor;
        a(k, i) *= factor;
      }
    }
  return a;
}

}  // namespace lfa::detail
