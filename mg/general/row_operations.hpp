#pragma once

#include <vector>

#include "lfa/model/hierarchy.hpp"
#include "mg/grid/kernels.hpp"
#include "mg/grid/shape.hpp"

/// Stencils and transfers applied to one row. A row gets the same arithmetic whichever thread it
/// belongs to, so results do not depend on their number.
namespace lfa::detail {

/// An array on a grid. A constant one is only ever read.
struct ArrayField {
  const double* values;
  const Shape& shape;
  bool boundary_is_zero = false;  // whatever is stored there, as for a residual

  double* row(int j, int k) const { return const_cast<double*>(values) + shape.index({0, j, k}); }
};

/// A stencil as doubles, in streamed axes, row by row.
struct RowStencil {
  struct Row {
    int dy;
    int dz;
    std::vector<std::pair<int, double>> taps;  // dx and weight
  };
  RowStencil() = default;
  RowStencil(const Stencil& stencil, double factor);

  std::vector<Row> rows;
  Offset radius{};
};

/// Applies a stencil to the rows of one plane. Each thread has its own.
class StencilWorker {
 public:
  /// `stride` > 1 reads only every stride-th row and plane, from a coarser `shape`: that is interpolation.
  void set_plane(const RowStencil& stencil, const ArrayField& source, Closure closure, int k,
                 const Offset& stride = unit_box);
  /// Completes `sum`, whose taps are still unset, for row j. With a `colour` modulus above 1, only the x with
  /// x % modulus == sum.parity are written.
  double apply(int j, RowSum sum, bool measure = false, int modulus = 1);

 private:
  struct SourceRow {
    const RowStencil::Row* row;
    const double* plane;
    double weight;
  };
  double edge_value(const RowSum& sum, int x) const;

  const Shape* shape_ = nullptr;
  Closure closure_ = Closure::zero;
  bool boundary_is_zero_ = false;
  int reach_ = 0;
  int row_stride_ = 1;
  std::vector<SourceRow> sources_;
  std::vector<const double*> taps_;
  std::vector<double> weights_;
  std::vector<int> shifts_;
};

/// A transfer as a sum of products: a stencil across the rows, and then a profile along x.
/// A tensor-product transfer is one such term.
struct RowTransfer {
  struct Term {
    RowStencil across;
    std::vector<std::pair<int, double>> along;
  };
  RowTransfer() = default;
  RowTransfer(const Stencil& stencil, const Offset& coarsening);

  std::vector<Term> terms;
  Closure closure = Closure::reflection;
  Offset factors = unit_box;  // in streamed axes
  Offset radius{};
};

/// Each thread has its own.
class TransferWorker {
 public:
  /// Sets the coarse rows under the fine rows [begin, end) of fine plane k.
  void restrict_rows(const RowTransfer& transfer, const ArrayField& fine, double* coarse,
                     const Shape& coarse_shape, int k, int begin, int end);
  /// Adds to the fine rows [begin, end) of plane k.
  void interpolate_rows(const RowTransfer& transfer, const double* coarse, const Shape& coarse_shape,
                        double* fine, const Shape& fine_shape, int k, int begin, int end);

 private:
  /// The term's stencil across the rows, with `margin` points beyond each end.
  double* combined_row(const Shape& shape, int j, int margin, Closure closure, bool zero_boundary);
  /// Σ weight · row[x + shift], for the taps whose offset from `phase` is a multiple of `factor`.
  void filter(const RowTransfer::Term& term, const double* row, int phase, int factor, double* out,
              int count);

  StencilWorker across_;
  std::vector<double> combined_;
  std::vector<double> filtered_;
  std::vector<const double*> taps_;
  std::vector<double> weights_;
};

}  // namespace lfa::detail
