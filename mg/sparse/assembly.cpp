#include "mg/sparse/assembly.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/parallel.hpp"

namespace lfa::detail {
namespace {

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
  std::vector<MatrixEntry> entries;
  std::vector<Term> terms;
  for (int row = 0; row < rows.size(); ++row) {
    const auto [field, point] = rows.place(row);
    terms.clear();
    rule(field, point, terms);
    if (row == 0)
      require_memory(80.0 * rows.size() * static_cast<double>(terms.size()),
                     "the assembled matrix of this grid");
    for (const Term& term : terms)
      if (const int column = term.face < 0 ? columns.index(term.field, term.point) : -1; column >= 0)
        entries.push_back({row, column, term.value});
  }
  poll_interrupt();
  return sparse_matrix(rows.size(), columns.size(), entries);
}

Dense shares_of(const Numbering& numbering) {
  Dense shares = Dense::Ones(numbering.size());
  Equations{numbering}.apply_shares(1, shares.data());
  return shares;
}

Sparse diagonal_matrix(const Dense& diagonal) {
  const int size = static_cast<int>(diagonal.size());
  std::vector<MatrixEntry> entries(size);
  for (int i = 0; i < size; ++i) entries[i] = {i, i, diagonal[i]};
  return sparse_matrix(size, size, entries);
}

Sparse product_of(const Sparse& a, const Sparse& b) { return a * b; }

void multiply(const Sparse& a, const double* x, double* y) {
#pragma omp parallel for if (a.nonZeros() > 100000)
  for (int row = 0; row < a.rows(); ++row) {
    double sum = 0;
    for (Sparse::InnerIterator entry(a, row); entry; ++entry) sum += entry.value() * x[entry.col()];
    y[row] = sum;
  }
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
