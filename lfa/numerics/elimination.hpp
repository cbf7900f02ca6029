#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace lfa::detail {

/// Solves a linear system exactly. Each row holds its coefficients and then the right-hand side. Unknowns
/// that are not needed are zero, with a preference for the first ones; empty if there is no solution.
template <class Number>
std::optional<std::vector<Number>> solve_exactly(std::vector<std::vector<Number>> rows) {
  const std::size_t unknowns = rows.front().size() - 1;
  std::vector<std::size_t> pivots;
  for (std::size_t column = 0; column <= unknowns; ++column) {
    const std::size_t rank = pivots.size();
    std::size_t found = rank;
    while (found < rows.size() && rows[found][column].is_zero()) ++found;
    if (found == rows.size()) continue;
    if (column == unknowns) return std::nullopt;
    std::swap(rows[rank], rows[found]);
    for (std::size_t row = rank + 1; row < rows.size(); ++row) {
      const Number factor = rows[row][column] / rows[rank][column];
      if (factor.is_zero()) continue;
      for (std::size_t j = column; j <= unknowns; ++j) rows[row][j] = rows[row][j] - factor * rows[rank][j];
    }
    pivots.push_back(column);
  }
  std::vector<Number> solution(unknowns);
  for (std::size_t row = pivots.size(); row-- > 0;) {
    Number rest = rows[row][unknowns];
    for (std::size_t later = row + 1; later < pivots.size(); ++later)
      rest = rest - rows[row][pivots[later]] * solution[pivots[later]];
    solution[pivots[row]] = rest / rows[row][pivots[row]];
  }
  return solution;
}

/// The exact inverse of a square matrix, by Gauss and Jordan; empty if it is singular.
template <class Number>
std::optional<std::vector<std::vector<Number>>> invert_exactly(std::vector<std::vector<Number>> rows) {
  const std::size_t size = rows.size();
  for (std::size_t i = 0; i < size; ++i) {
    rows[i].resize(2 * size);
    rows[i][size + i] = 1;
  }
  for (std::size_t column = 0; column < size; ++column) {
    std::size_t found = column;
    while (found < size && rows[found][column].is_zero()) ++found;
    if (found == size) return std::nullopt;
    std::swap(rows[column], rows[found]);
    const Number pivot = rows[column][column];
    for (Number& entry : rows[column]) entry = entry / pivot;
    for (std::size_t row = 0; row < size; ++row) {
      const Number factor = rows[row][column];
      for (std::size_t j = column; j < 2 * size && row != column && !factor.is_zero(); ++j)
        if (!rows[column][j].is_zero()) rows[row][j] = rows[row][j] - factor * rows[column][j];
    }
  }
  for (std::vector<Number>& row : rows) row.erase(row.begin(), row.begin() + static_cast<long>(size));
  return rows;
}

}  // namespace lfa::detail
