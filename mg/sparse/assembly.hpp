#pragma once

#include <Eigen/SparseCore>

#include "mg/grid/direct_solver.hpp"
#include "mg/walls/equations.hpp"

namespace lfa::detail {

using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Dense = Eigen::VectorXd;

Sparse sparse_matrix(int rows, int columns, const std::vector<MatrixEntry>& entries);
std::vector<MatrixEntry> entries_of(const Sparse& matrix);
/// The terms on unknowns.
Sparse assembled(const RowRule& rule, const Numbering& rows, const Numbering& columns);
/// The inner shares of all unknowns.
Dense shares_of(const Numbering& numbering);
/// 1 for each row that has a coupling, and 0 for the others.
Dense coupled_rows(const Sparse& a);
Sparse diagonal_matrix(const Dense& diagonal);
Sparse product_of(const Sparse& a, const Sparse& b);
/// y = A x, on all threads.
void multiply(const Sparse& a, const double* x, double* y);

/// r = f - A x; a null f is zero.
void subtract_product(const Sparse& a, const double* x, const double* f, double* r);

/// Multilinear interpolation by position, between grids that need not be nested.
Sparse interpolation_between(const Numbering& fine, const Numbering& coarse);
/// The same for a solution of one field: cubic, and one-sided at the walls.
Sparse cubic_between(const Numbering& fine, const Numbering& coarse);

/// To rounding. If they are not as many, `left` is taken to be `right`.
NullFields null_fields(const Sparse& matrix, const Numbering& numbering);

}  // namespace lfa::detail
