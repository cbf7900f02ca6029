#pragma once

#include <map>
#include "lfa/model/assembled_matrix.hpp"
#include "mg/walls/grid_rows.hpp"

/// A given matrix as a problem on a box of cells. Its fixed rows are eliminated, and leave empty rows behind,
/// as do the cells that it lacks.
namespace lfa::detail {

/// What one pass over the entries shows.
struct MatrixFacts {
  Offset wraps{};  // in the matrix's own axes
  /// In streamed axes, sorted and with their opposites. Empty unless it is real, scalar and of radius 1.
  std::vector<Offset> offsets;
  bool symmetric = false;
  /// Its rows fill their box in order, none is fixed, and it stores no zeros.
  bool is_regular = false;
};

MatrixFacts examine_matrix(const AssembledMatrix& matrix, int dimension);

/// The cells that a matrix is laid into, in its own axes.
struct MatrixBox {
  Offset corner{};
  Offset cells{};
  Offset wraps{};
  friend bool operator==(const MatrixBox&, const MatrixBox&) = default;
};

/// The cells of its lattice, and enough further ones for the rows that lie off it.
Offset cells_for(const AssembledMatrix& matrix, int dimension);

/// The place of each row among the unknowns of a box. A complex unknown is two fields. Rows off the lattice
/// take the last places that are left.
class Embedding {
 public:
  Embedding(std::shared_ptr<const AssembledMatrix> matrix, MatrixFacts facts, int dimension,
            const MatrixBox& cells);
  /// The same matrix in another box.
  Embedding in(const MatrixBox& cells) const {
    return {matrix_, facts_, numbering_.field(0).dimension, cells};
  }

  const AssembledMatrix& matrix() const { return *matrix_; }
  const MatrixFacts& facts() const { return facts_; }
  const Numbering& numbering() const { return numbering_; }
  /// True if each row has the slot of its own number.
  bool is_identity() const { return slots_ == nullptr; }
  /// Of the real part; -1 if the row is fixed.
  int slot(int row) const { return slots_ ? (*slots_)[row] : row; }
  /// -1 if no free row is there.
  int row_in(int slot) const;

  /// The rows that lie off the lattice, by their slots.
  const std::map<int, int>& off_lattice() const { return off_lattice_; }
  std::vector<MatrixEntry> entries() const;
  /// It needs the offsets of the facts.
  GridRows rows() const;

 private:
  /// Of a point of the box, which may have come round a seam.
  Offset cell_at(const Offset& point) const;
  void fill_point(const Offset& point, double* row) const;
  /// Where the array of an entry starts in a row of the grid.
  std::size_t array_of(int row, int column) const;
  /// The points between the ends of the grid's row that starts with this row of the matrix, if their columns
  /// repeat.
  bool fill_inside(int first, double* row) const;

  std::shared_ptr<const AssembledMatrix> matrix_;
  MatrixFacts facts_;
  Offset corner_;
  Numbering numbering_;
  std::shared_ptr<const std::vector<int>> slots_;
  std::map<int, int> off_lattice_;
  std::array<std::size_t, 27> arrays_{};  // by the offset: where its couplings start in a row
};

}  // namespace lfa::detail
