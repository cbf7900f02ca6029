#pragma once

#include "lfa/model/assembled_matrix.hpp"

/// Finds the rows that a matrix repeats, once its rows and columns have their sites.
namespace lfa::detail {

/// Two rows are the same if no entry differs by more than this share of the largest. That allows for six
/// printed digits, and for coordinates in single precision on a mesh of a hundred cells a side.
constexpr double row_tolerance = 2e-5;

struct Coupling {
  Offset way;  // from the row's cell to the column's, in cells of the rows
  int unknown;
  /// In one row that has it: the real and the imaginary part.
  std::array<double, 2> stored;
  /// Over all rows that have it: the mean of both parts, and the largest difference from `stored`.
  std::array<double, 2> mean{};
  double spread = 0;
};

/// Rows are of one class if they are the same unknown, and their cells agree modulo the period.
struct RowLayout {
  const SparseMatrix& matrix;
  const Placement& rows;
  const Placement& columns;
  Offset period = unit_box;
  Offset step = unit_box;  // a column's cell is this many of the rows' cells

  int classes() const { return volume(period) * rows.unknowns(); }
  int class_of(int row) const {
    return (period == unit_box ? 0 : index_in(period, rows[row].cell)) * rows.unknowns() + rows[row].unknown;
  }
};

struct Repetition {
  enum class Verdict { repeats, varies, too_small };
  Verdict verdict = Verdict::too_small;
  /// The commonest row of each class.
  std::vector<std::vector<Coupling>> rows;
  std::vector<char> matches;
  int used = 0;
  double spread = 0;
  int odd_row = -1;  // if it varies: one that differs, away from the boundary
  /// Of an operator: 0 for a row that is fixed or off the crystal, 1 for one that lacks a neighbour, and so
  /// on inwards, up to `far_inside`.
  std::vector<char> depth;
  static constexpr char far_inside = 12;
};

/// The i-th row in an order that starts in the middle, and soon has been everywhere.
int scattered_row(long i, long count);

/// The rows with nothing to speak of beside the diagonal.
std::vector<char> fixed_rows(const SparseMatrix& matrix);

/// Rows may differ within two steps of the boundary: one for the boundary itself, and one for a one-sided
/// closure or a re-entrant corner.
Repetition operator_repetition(const RowLayout& layout, const std::vector<char>& is_fixed, int dimension);
/// Rows may lack the columns that are not there. They may differ in other ways within a coarse cell of the
/// operator's boundary, if those further in show the repetition.
Repetition transfer_repetition(const RowLayout& layout, const Repetition& op, int dimension);

}  // namespace lfa::detail
