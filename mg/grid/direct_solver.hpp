#pragma once

#include <memory>
#include <vector>

#include "lfa/core/stencil.hpp"
#include "mg/grid/shape.hpp"

namespace lfa::detail {

struct MatrixEntry {
  int row;
  int column;
  double value;
};

/// A sparse LU factorisation; small matrices are inverted outright.
class DirectSolver {
 public:
  /// Fails, naming `what`, if the matrix is singular. Entries at the same place add up.
  DirectSolver(int size, const std::vector<MatrixEntry>& entries, const char* what);
  /// In place. Safe to call from several threads.
  void solve(double* values) const;

 private:
  struct Factors;
  int size_;
  std::shared_ptr<Factors> factors_;
  std::vector<double> inverse_;
};

/// The matrix of a stencil on the unknowns of a grid, which are numbered with x running fastest. It is cut
/// off at the walls.
std::vector<MatrixEntry> stencil_matrix(const Stencil& stencil, const Shape& shape);

/// Gives each empty row, which holds no unknown, a diagonal of the usual size.
std::vector<MatrixEntry> with_filled_rows(int size, std::vector<MatrixEntry> entries);

/// Overwrites a residual r on the unknowns with C r, for some C near A⁻¹.
using Correction = std::function<void(double* values)>;

/// Solves with a small symmetric matrix that may be singular in any way, given its entries off the diagonal
/// and its row sums. Each pivot comes from a row sum (Grassmann, Taksar and Heyman, 1985), so that no
/// contrast hides a zero. The unknown of a zero pivot is set to 0.
Correction semidefinite_correction(const std::vector<MatrixEntry>& entries, const std::vector<double>& sums);

}  // namespace lfa::detail
