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

/// The matrix of a stencil on the unknowns of a grid, which are numbered with x running fastest.
std::vector<MatrixEntry> stencil_matrix(const Stencil& stencil, const Shape& shape, Closure closure);

/// Overwrites a residual r on the unknowns with C r, for some C near A⁻¹.
using Correction = std::function<void(double* values)>;
using CorrectionOf = std::function<Correction(const Stencil& op, const Shape& shape)>;

/// Solves on the coarsest grid. On a periodic grid with zero row sum, it takes the solution of zero mean.
class CoarsestSolver {
 public:
  /// `instead`, if set, takes the place of a factorisation.
  CoarsestSolver(const Stencil& op, const Shape& shape, const CorrectionOf& instead);
  /// u += A⁻¹ residual.
  void correct(const double* residual, double* u);

 private:
  std::vector<std::size_t> unknowns_;
  bool singular_;
  Correction solve_;
  std::vector<double> values_;
};

}  // namespace lfa::detail
