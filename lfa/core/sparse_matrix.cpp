#include "lfa/core/sparse_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/core/parallel.hpp"

namespace lfa::detail {
namespace {

/// Calls visit(row, column, part, k, mirrored) for each entry. Each thread takes the entries of its own rows.
template <class Visit>
void each_entry(int rows, std::span<const Triplets> parts, Mirror mirror, const Visit& visit) {
  const long shares = rows < 50000 ? 1 : std::min(thread_count(), 4);
  parallel_for(shares, [&](std::size_t share) {
    const auto is_own = [low = rows * static_cast<long>(share) / shares,
                         end = rows * static_cast<long>(share + 1) / shares](int row) {
      return row >= low && row < end;
    };
    for (const Triplets& part : parts)
      for (std::size_t k = 0; k < part.rows.size(); ++k) {
        const int row = part.rows[k];
        const int column = part.columns[k];
        if (is_own(row)) visit(row, column, part, k, false);
        if (mirror != Mirror::none && row != column && is_own(column)) visit(column, row, part, k, true);
      }
  });
}

bool has_nonzero(const std::vector<double>& values) {
  return std::ranges::any_of(values, [](double x) { return x != 0; });
}

void sort_row(SparseMatrix& matrix, std::size_t begin, std::size_t end) {
  thread_local std::vector<std::tuple<int, double, double>> row;
  row.clear();
  for (std::size_t k = begin; k < end; ++k)
    row.emplace_back(matrix.indices[k], matrix.values[k], matrix.is_complex() ? matrix.imaginary[k] : 0);
  std::sort(row.begin(), row.end());
  for (std::size_t k = begin; k < end; ++k) {
    std::tie(matrix.indices[k], matrix.values[k], std::ignore) = row[k - begin];
    if (matrix.is_complex()) matrix.imaginary[k] = std::get<2>(row[k - begin]);
  }
}

}  // namespace

void tidy_rows(SparseMatrix& matrix) {
  const bool is_complex = has_nonzero(matrix.imaginary);
  if (!is_complex) matrix.imaginary = {};
  std::size_t kept = 0;
  for (int row = 0; row < matrix.rows; ++row) {
    const std::size_t begin = std::exchange(matrix.starts[row], kept);
    const std::size_t end = matrix.starts[row + 1];
    if (!std::is_sorted(matrix.indices.data() + begin, matrix.indices.data() + end))
      sort_row(matrix, begin, end);
    for (std::size_t k = begin; k < end; ++k) {
      const double imaginary = is_complex ? matrix.imaginary[k] : 0;
      if (!(std::abs(matrix.values[k]) + std::abs(imaginary) <= limits::matrix_magnitude))
        fail("the entry in row {}, column {} (counted from 1) is {}", row + 1, matrix.indices[k] + 1,
             std::isfinite(matrix.values[k] + imaginary) ? "too large" : "not finite");
      const bool repeats = kept > matrix.starts[row] && matrix.indices[kept - 1] == matrix.indices[k];
      const std::size_t to = repeats ? kept - 1 : kept++;
      matrix.indices[to] = matrix.indices[k];
      matrix.values[to] = matrix.values[k] + (repeats ? matrix.values[to] : 0);
      if (is_complex) matrix.imaginary[to] = imaginary + (repeats ? matrix.imaginary[to] : 0);
    }
  }
  matrix.starts.back() = kept;
  matrix.indices.resize(kept);
  matrix.values.resize(kept);
  if (is_complex) matrix.imaginary.resize(kept);
}

double SparseMatrix::at(int row, int column) const {
  const int* end = indices.data() + starts[row + 1];
  const int* found = std::lower_bound(indices.data() + starts[row], end, column);
  return found != end && *found == column ? values[found - indices.data()] : 0;
}

SparseMatrix compressed(int rows, int columns, std::span<const Triplets> parts, Mirror mirror) {
  SparseMatrix matrix{rows, columns, large_vector<std::size_t>(rows + 2UL)};
  // Counted two places on, starts[row + 1] serves as the row's cursor, and ends as the start of the next.
  each_entry(rows, parts, mirror,
             [&](int row, int, const Triplets&, std::size_t, bool) { ++matrix.starts[row + 2]; });
  std::partial_sum(matrix.starts.begin(), matrix.starts.end(), matrix.starts.begin());
  const bool is_complex = std::ranges::any_of(parts, has_nonzero, &Triplets::imaginary);
  matrix.indices = large_vector<int>(matrix.starts.back());
  matrix.values = large_vector<double>(matrix.starts.back());
  matrix.imaginary.resize(is_complex ? matrix.starts.back() : 0);
  matrix.starts.pop_back();
  each_entry(rows, parts, mirror,
             [&](int row, int column, const Triplets& part, std::size_t k, bool mirrored) {
               const std::size_t to = matrix.starts[row + 1]++;
               matrix.indices[to] = column;
               matrix.values[to] = mirrored && mirror == Mirror::skew ? -part.values[k] : part.values[k];
               if (is_complex)
                 matrix.imaginary[to] =
                     mirrored && mirror != Mirror::symmetric ? -part.imaginary[k] : part.imaginary[k];
             });
  tidy_rows(matrix);
  return matrix;
}

void require_matrix_sizes(double rows, double columns, double entries) {
  const bool is_vector = std::min(rows, columns) == 1;  // which may well be zero in most places
  if (!(rows >= 1 && columns >= 1 && entries >= (is_vector ? 0 : 1))) fail("the matrix is empty");
  if (std::max(rows, columns) > limits::matrix_rows || entries > limits::matrix_entries)
    fail(
        "a matrix of {:.0f} by {:.0f} with {:.0f} entries is past the limits of {:.0e} rows and {:.0e} "
        "entries",
        rows, columns, entries, limits::matrix_rows, limits::matrix_entries);
  if (std::max(rows, columns) > 8 * entries + 1000 && !is_vector)
    fail("a matrix of {:.0f} by {:.0f} has only {:.0f} entries, so most of its rows are empty", rows, columns,
         entries);
  require_memory(48 * entries + 40 * rows, "this matrix");
}

}  // namespace lfa::detail
