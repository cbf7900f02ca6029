#pragma once

#include <vector>

#include "mg/fused/kernels.hpp"
#include "mg/grid/shape.hpp"

/// Where the fused path keeps its rows.
namespace lfa::detail {

/// Zeroed rows in the layout of the kernels.
template <class Real>
class RowStore {
 public:
  RowStore() = default;
  RowStore(int half, std::size_t rows)
      : buffer_((2 * rows * half + 4L * row_alignment) * sizeof(Real) / sizeof(double)),
        half_(half),
        rows_(rows) {}

  int half() const { return half_; }
  std::size_t rows() const { return rows_; }
  Real* row(std::ptrdiff_t index) const {
    return reinterpret_cast<Real*>(buffer_.data()) + row_alignment + 2 * index * half_;
  }

 private:
  Buffer buffer_;
  int half_ = 0;
  std::size_t rows_ = 0;
};

/// Where a split row holds point x.
constexpr int place_in_row(int x, int half) { return x % 2 * half + x / 2; }

/// The distance in a table from a row to the one in the next plane, or 0 in 2D.
inline int plane_step(const Shape& shape) {
  return shape.dimension == 2 ? 0 : shape.points(1) + widest_fused_radius;
}

/// Points to each row of a field. The rows on the boundary and beyond it are one shared row of zeros.
template <class Real>
class RowTable {
 public:
  RowTable() = default;
  RowTable(const Shape& shape, Real* zeros)
      : step_(std::max(plane_step(shape), 1)), rows_((shape.points(2) + 2 * margin) * step_, zeros) {}

  bool empty() const { return rows_.empty(); }
  /// In streamed axes, so the rows of a 2D grid are its planes, and follow each other from plane(0) on.
  Real** plane(int k) { return &rows_[(k + margin) * step_]; }
  Rows<Real> plane(int k) const { return &rows_[(k + margin) * step_]; }

 private:
  static constexpr int margin = widest_fused_radius + 1;
  std::ptrdiff_t step_ = 0;
  std::vector<Real*> rows_;
};

/// The memory of one grid. The correction and the right side are stored whole only where the grid is coarse.
template <class Real>
struct FusedGrid {
  Shape shape;
  int half = 0;
  RowStore<Real> zeros;
  RowStore<Real> whole;
  RowTable<Real> correction;
  RowTable<Real> right_side;

  // What passes keep from one to the next, so that they need not allocate it.
  RowStore<Real> rings;
  int ring_width = 0;                       // the intervals that were last stored in a row of them
  std::vector<RowTable<Real>> ring_tables;  // by field
  RowStore<Real> counted;
  std::vector<Real> handed;
  std::vector<double> row_squares;

  void allocate(const Shape& grid, bool coarse) {
    shape = grid;
    half = half_for(shape.intervals[0]);
    zeros = RowStore<Real>(half, 1);
    counted = RowStore<Real>(half, 1);
    if (!coarse) return;
    whole = RowStore<Real>(half, 2 * shape.rows());
    std::ptrdiff_t used = 0;
    for (RowTable<Real>* table : {&correction, &right_side}) {
      *table = RowTable<Real>(shape, zeros.row(0));
      for (int k = 1; k < shape.end(2); ++k)
        for (int j = shape.first(1); j < shape.end(1); ++j) table->plane(k)[j] = whole.row(used++);
    }
  }

  /// The value at an unknown of a field that is stored whole.
  Real& at(const RowTable<Real>& field, const Offset& point) const {
    return field.plane(point[2])[point[1]][place_in_row(point[0], half)];
  }
};

}  // namespace lfa::detail
