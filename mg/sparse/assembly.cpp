#include "mg/sparse/assembly.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <numeric>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "mg/coarsening/cubic.hpp"

namespace lfa::detail {
namespace {

constexpr int least_entries_for_threads = 30000;

inline double row_product(const Sparse& a, int row, const double* x) {
  double sum = 0;
  for (Sparse::InnerIterator entry(a, row); entry; ++entry) sum += entry.value() * x[entry.col()];
  return sum;
}

bool has_zero_sums(const Sparse& matrix, int first, int end) {
  for (int row = 0; row < matrix.rows(); ++row) {
    double sum = 0;
    double size = 0;
    for (Sparse::InnerIterator entry(matrix, row); entry; ++entry)
      if (entry.col() >= first && entry.col() < end) {
        sum += entry.value();
        size += std::abs(entry.value());
      }
    if (std::abs(sum) > 4e-15 * size) return false;
  }
  return true;
}

/// The shortest ranges.
std::vector<FieldRange> fields_with_zero_sums(const Sparse& matrix, const Numbering& numbering) {
  std::vector<FieldRange> found;
  for (int end = 1; end <= numbering.field_count(); ++end)
    for (int first = end; first-- > (found.empty() ? 0 : found.back().end);)
      if (has_zero_sums(matrix, numbering.start(first), numbering.start(end))) found.push_back({first, end});
  return found;
}

}  // namespace

Sparse sparse_matrix(int rows, int columns, const std::vector<MatrixEntry>& entries) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  for (const MatrixEntry& entry : entries) triplets.emplace_back(entry.row, entry.column, entry.value);
  Sparse matrix(rows, columns);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  return matrix;
}

std::vector<MatrixEntry> entries_of(const Sparse& matrix) {
  std::vector<MatrixEntry> entries;
  entries.reserve(matrix.nonZeros());
  for (int row = 0; row < matrix.rows(); ++row)
    for (Sparse::InnerIterator entry(matrix, row); entry; ++entry)
      entries.push_back({row, static_cast<int>(entry.col()), entry.value()});
  return entries;
}

Sparse assembled(const RowRule& rule, const Numbering& rows, const Numbering& columns) {
  constexpr int task_rows = 4096;
  std::vector<Term> example;
  rule(0, rows.place(rows.start(1) / 2).second, example);
  require_memory(30.0 * rows.size() * static_cast<double>(example.size()),
                 "the assembled matrix of this grid");
  Sparse matrix(rows.size(), columns.size());
  int* const ends = matrix.outerIndexPtr() + 1;
  const auto piece_of = [&](int begin, int end) {
    std::vector<std::pair<int, double>> piece;
    std::vector<Term> terms;
    std::vector<std::pair<int, double>> found;
    for (int row = begin; row < end; ++row) {
      const auto [field, point] = rows.place(row);
      terms.clear();
      found.clear();
      rule(field, point, terms);
      for (const Term& term : terms)
        if (const int column = term.face < 0 ? columns.index(term.field, term.point) : -1; column >= 0)
          found.emplace_back(column, term.value);
      std::ranges::sort(found);
      for (const auto& [column, value] : found) {
        if (ends[row] == 0 || piece.back().first != column) {
          piece.emplace_back(column, 0);
          ++ends[row];
        }
        piece.back().second += value;
      }
    }
    return piece;
  };
  auto pieces = map_ranges(rows.size(), piece_of, task_rows);
  if (std::accumulate(ends, ends + rows.size(), 0.0) > INT_MAX)
    fail("the assembled matrix of this grid would have more than 2^31 entries; use a smaller --n");
  std::partial_sum(ends, ends + rows.size(), ends);
  matrix.resizeNonZeros(matrix.outerIndexPtr()[rows.size()]);
  parallel_for(pieces.size(), [&](std::size_t task) {
    int at = matrix.outerIndexPtr()[task * task_rows];
    for (const auto& [column, value] : std::exchange(pieces[task], {})) {
      matrix.innerIndexPtr()[at] = column;
      matrix.valuePtr()[at++] = value;
    }
  });
  return matrix;
}

Dense shares_of(const Numbering& numbering) {
  Dense shares(numbering.size());
  for (int row = 0; row < numbering.size(); ++row) {
    const auto [field, point] = numbering.place(row);
    shares[row] = inner_share(numbering.field(field), point);
  }
  return shares;
}

Dense coupled_rows(const Sparse& a) {
  Dense coupled = Dense::Zero(a.rows());
  for (int row = 0; row < a.rows(); ++row)
    for (Sparse::InnerIterator entry(a, row); entry; ++entry)
      if (entry.col() != row && entry.value() != 0) coupled[row] = 1;
  return coupled;
}

Sparse diagonal_matrix(const Dense& diagonal) { return Sparse(diagonal.asDiagonal()); }

Sparse product_of(const Sparse& a, const Sparse& b) { return a * b; }

void multiply(const Sparse& a, const double* x, double* y) {
#pragma omp parallel for if (a.nonZeros() > least_entries_for_threads)
  for (int row = 0; row < a.rows(); ++row) y[row] = row_product(a, row, x);
}

void subtract_product(const Sparse& a, const double* x, const double* f, double* r) {
#pragma omp parallel for if (a.nonZeros() > least_entries_for_threads)
  for (int row = 0; row < a.rows(); ++row) r[row] = (f != nullptr ? f[row] : 0) - row_product(a, row, x);
}

Sparse cubic_between(const Numbering& fine, const Numbering& coarse) {
  const Shape& to = fine.field(0);
  const Shape& from = coarse.field(0);
  std::array<std::vector<std::vector<AxisTap>>, 3> taps;
  for (int axis = 0; axis < 3; ++axis) {
    const double spacing = 1.0 * std::max(to.intervals[axis], 1) / std::max(from.intervals[axis], 1);
    const double origin =
        spacing * (from.first(axis) + 0.5 * from.half[axis]) - to.first(axis) - 0.5 * to.half[axis];
    taps[axis] = cubic_taps(to.counts()[axis], from.counts()[axis], origin, spacing, to.wraps(axis));
  }
  const RowRule rule = [&](int, const Offset& point, std::vector<Term>& terms) {
    const Offset at = minus(point, to.first());
    for (const AxisTap& z : taps[2][at[2]])
      for (const AxisTap& y : taps[1][at[1]])
        for (const AxisTap& x : taps[0][at[0]])
          terms.push_back(
              {0, plus(from.first(), {x.index, y.index, z.index}), x.weight * y.weight * z.weight});
  };
  return assembled(rule, fine, coarse);
}

Sparse interpolation_between(const Numbering& fine, const Numbering& coarse) {
  const int dimension = fine.field(0).dimension;
  const RowRule mirrored =
      stencil_rule(SystemStencil::repeated(Stencil::identity(dimension), fine.field_count()),
                   for_corrections(coarse.fields()));
  const RowRule rule = [&](int field, const Offset& point, std::vector<Term>& terms) {
    const Shape& from = coarse.field(field);
    for (int corner = 0; corner < 8; ++corner) {
      Offset source{};
      double weight = 1;
      for (int axis = 0; axis < 3; ++axis) {
        const double at = (point[axis] + 0.5 * from.half[axis]) * from.intervals[axis] /
                              std::max(fine.field(field).intervals[axis], 1) -
                          0.5 * from.half[axis];
        source[axis] = static_cast<int>(std::floor(at)) + (corner >> axis & 1);
        weight *= 1 - std::abs(at - source[axis]);
      }
      const std::size_t first = terms.size();
      if (weight > 0) mirrored(field, source, terms);
      for (std::size_t i = first; i < terms.size(); ++i) terms[i].value *= weight;
    }
  };
  return assembled(rule, fine, coarse);
}

NullFields null_fields(const Sparse& matrix, const Numbering& numbering) {
  NullFields null{fields_with_zero_sums(matrix, numbering),
                  fields_with_zero_sums(matrix.transpose(), numbering)};
  if (null.left.size() != null.right.size()) null.left = null.right;
  return null;
}

}  // namespace lfa::detail
