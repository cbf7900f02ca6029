#pragma once

#include "mg/grid/kernels.hpp"
#include "mg/walls/grid_rows.hpp"
#include "mg/walls/levels.hpp"

namespace lfa::detail {

/// The caller's own equations in double precision, on the caller's own arrays, one row of the grid at a time.
class ExactRows {
 public:
  ExactRows(GridRows rows, Equations equations);

  const Equations& equations() const { return equations_; }
  /// In an array, of the first unknown of row (j, k).
  std::ptrdiff_t start(int j, int k) const { return shape_.index(plus(shape_.first(), {0, j, k})); }

  void take_problem(const double* f, double* u);
  const double* right_side() const { return f_; }
  double* iterate() const { return u_; }
  /// True if u was zero on the unknowns when it was taken, and that saves work.
  bool is_zero() const { return is_zero_; }

  /// f - A u on a row; with `of_zero`, for u = 0. It lasts until this thread asks for the next. `arrays` are
  /// those of the row, if they are at hand.
  const double* residual(int j, int k, bool of_zero, const double* arrays = nullptr) const;
  void negative_image(const double* v, double* result) const;
  RowWiseNorms row_wise_norms();

 private:
  double* scratch_row() const;
  void subtract_image(int j, int k, const double* f, const double* v, double* out,
                      const double* arrays = nullptr) const;

  GridRows rows_;
  Equations equations_;
  Shape shape_;
  RowKernels<double> kernels_ = row_kernels<double>();
  std::vector<Offset> offsets_;         // without the centre
  std::vector<std::ptrdiff_t> shifts_;  // of the taps, for a first, an inner and a last row in y and in z
  std::vector<std::ptrdiff_t> coupling_shifts_;
  std::vector<Span> uniform_;  // of each distinct row of a table
  /// If the equations have plain terms: the arrays of an inner row. They hold everywhere, as u has the walls'
  /// values.
  std::vector<double> plain_row_;
  std::vector<double> zeros_;
  const double* f_ = nullptr;
  double* u_ = nullptr;
  WallTerms walls_;
  bool is_zero_ = false;
};

}  // namespace lfa::detail
