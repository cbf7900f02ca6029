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
  /// Sets the unknowns p to A⁻¹ of the right-hand side, through write(p, value) and read(p).
  template <class Read, class Write>
  void solve(const Read& read, const Write& write) {
    each_unknown([&](const Offset& p, double& value) { value = read(p); });
    solve_in_place();
    each_unknown(write);
  }

 private:
  template <class Call>
  void each_unknown(const Call& visit) {
    share_rows(shape_, shape_.first(2), shape_.end(2), [&](int k, int begin, int end) {
      const Offset counts = shape_.counts();
      double* value =
          values_.data() + (begin - shape_.first(1) + (k - shape_.first(2) + 0L) * counts[1]) * counts[0];
      for (int j = begin; j < end; ++j)
        for (int x = shape_.first(0); x < shape_.end(0); ++x) visit(Offset{x, j, k}, *value++);
    });
  }
  void solve_in_place();

  Shape shape_;
  bool singular_;
  Correction solve_;
  Buffer values_;
};

}  // namespace lfa::detail
