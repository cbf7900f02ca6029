#pragma once

#include <vector>

#include "lfa/core/lattice.hpp"
#include "lfa/numerics/complex.hpp"

/// Small complex matrices. Eigen does the work, out of sight, because it is slow to compile.
namespace lfa::detail {

using Vector = std::vector<Complex>;

struct Matrix {
  int rows = 0;
  int columns = 0;
  Vector entries;  // column by column

  void set_zero(int new_rows, int new_columns) {
    rows = new_rows;
    columns = new_columns;
    entries.resize(static_cast<std::size_t>(rows) * columns);
    std::fill_n(reinterpret_cast<double*>(entries.data()), 2 * entries.size(), 0.0);
  }
  Complex& operator()(int row, int column) { return entries[static_cast<std::size_t>(column) * rows + row]; }
  const Complex& operator()(int row, int column) const {
    return entries[static_cast<std::size_t>(column) * rows + row];
  }
};

/// Skips zeros, since most symbols are diagonal or nearly so.
void sparse_product(const Matrix& a, const Matrix& b, Matrix& result);
void dense_product(const Matrix& a, const Matrix& b, Matrix& result);
void set_adjoint(const Matrix& a, Matrix& result);
/// False if `a` is singular.
bool invert(const Matrix& a, Matrix& result);
Vector image_of(const Matrix& a, const Vector& x);
Vector adjoint_image_of(const Matrix& a, const Vector& x);
Complex determinant(const Matrix& a);
/// log det a, which neither overflows nor underflows; its real part is -∞ for a singular matrix.
Complex log_determinant(const Matrix& a);
/// D⁻¹ a D, with powers of two in the diagonal D that make each row as large as its column (Osborne, 1960).
/// The eigenvalues stay, and their rounding, which goes with the matrix's norm, shrinks.
Matrix balanced(Matrix a);

/// The eigenvalues and eigenvectors of the leading size × size part of a symmetric matrix, largest first.
std::vector<std::pair<double, Frequency>> principal_axes(const std::array<Frequency, 3>& a, int size);

/// By the complex Schur form, whatever the matrix.
Vector eigenvalues(const Matrix& a);
/// In real arithmetic where the matrix is real.
double largest_eigenvalue_modulus(const Matrix& a);
double largest_singular_value(const Matrix& a);

/// An eigenvalue or singular value v, with vectors such that dv = Re(leftᴴ dA right).
struct Sensitivity {
  double value;
  Vector left;
  Vector right;
};
/// The `count` largest moduli of eigenvalues; a conjugate pair counts once.
std::vector<Sensitivity> leading_eigenvalues(const Matrix& a, int count);
std::vector<Sensitivity> leading_singular_values(const Matrix& a, int count);

}  // namespace lfa::detail
