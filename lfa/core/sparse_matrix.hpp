#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace lfa::detail {

/// Compressed rows. The columns of a row ascend, and none is there twice.
struct SparseMatrix {
  int rows = 0;
  int columns = 0;
  std::vector<std::size_t> starts{0};
  std::vector<int> indices;
  std::vector<double> values;
  std::vector<double> imaginary;  // empty for a real matrix

  bool is_complex() const { return !imaginary.empty(); }
  /// One real number for an entry, which tells complex entries apart too.
  double key(std::size_t k) const {
    return is_complex() ? values[k] + 0.6180339887 * imaginary[k] : values[k];
  }
  /// The real part; zero where nothing is stored.
  double at(int row, int column) const;
};

/// Entries in any order. Those at the same place add up.
struct Triplets {
  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> values;
  std::vector<double> imaginary;

  void add(int row, int column, double value) {
    rows.push_back(row);
    columns.push_back(column);
    values.push_back(value);
  }
};

/// What an entry off the diagonal says about its mirror image.
enum class Mirror { none, symmetric, skew, hermitian };

/// Sorts the columns of each row, and adds up those that repeat. Fails on an entry that is not finite or too
/// large. An imaginary part that is zero throughout is dropped.
void tidy_rows(SparseMatrix& matrix);
/// With its rows tidied.
SparseMatrix compressed(int rows, int columns, std::span<const Triplets> parts, Mirror mirror = Mirror::none);

/// Refuses, before any memory is taken, a matrix past the limits or with far more rows than entries.
void require_matrix_sizes(double rows, double columns, double entries);

}  // namespace lfa::detail
