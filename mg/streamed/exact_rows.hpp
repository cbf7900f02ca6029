#pragma once

#include "mg/walls/equations.hpp"
#include "mg/walls/grid_rows.hpp"

namespace lfa::detail {

/// The caller's own equations in double precision, on the caller's own arrays, one row of the grid at a time.
class ExactRows {
 public:
  ExactRows(GridRows rows, Equations equations);

  const Equations& equations() const { return equations_; }
  /// In an array, of the first unknown of row (j, k).
  std::ptrdiff_t start(int j, int k) const { return shape_.index(plus(shape_.first(), {0, j, k})); }

  void take_problem(const double* f, double* u);
  double* iterate() const { return u_; }
  /// True if u was zero on the unknowns when it was taken, and that saves work.
  bool is_zero() const { return is_zero_; }

  /// Takes those of the problem, which a residual of zero needs.
  void find_wall_terms();
  /// f - A u on a row; with `of_zero`, for u = 0. It lasts until this thread asks for the next.
  const double* residual(int j, int k, bool of_zero) const;
  void negative_image(const double* v, double* result) const;

 private:
  /// f - A v on a row, which lasts in the same way.
  double* subtract_image(int j, int k, const double* f, const double* v) const;

  GridRows rows_;
  Equations equations_;
  Shape shape_;
  /// Every row has the whole stencil, and reads the Dirichlet values in u. That saves finding the wall terms.
  bool reads_walls_;
  std::vector<Offset> offsets_;  // without the centre
  std::vector<Span> uniform_;    // of each distinct row of a table
  std::vector<double> zeros_;
  const double* f_ = nullptr;
  double* u_ = nullptr;
  WallTerms walls_;
  bool is_zero_ = false;
};

}  // namespace lfa::detail
