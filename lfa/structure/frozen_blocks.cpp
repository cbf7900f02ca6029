#include "lfa/structure/frozen_blocks.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/stencil_tools.hpp"

namespace lfa::detail {
namespace {

/// The largest ratio of the size of a row at this cell to that at a neighbour; infinite beside a boundary.
double unevenness(const AssembledMatrix& matrix, const std::vector<double>& sizes,
                  const std::vector<Offset>& offsets, const Offset& cell) {
  double ratio = 1;
  for (int field = 0; field < matrix.placement.unknowns(); ++field)
    for (const Offset& o : offsets) {
      const int own = matrix.placement.row_at(cell, field);
      const int other = matrix.placement.row_at(plus(cell, o), field);
      if (other < 0 || matrix.is_fixed[other] != 0) return HUGE_VAL;
      ratio = std::max({ratio, sizes[own] / sizes[other], sizes[other] / sizes[own]});
    }
  return ratio;
}

/// Each entry is the mean of the coupling from the cell and of the same coupling into it, to four digits. A
/// block whose entries cancel gets a sum of exactly zero, and symmetric rows stay so.
SystemStencil frozen_blocks(const AssembledMatrix& matrix, const std::vector<Offset>& offsets,
                            const Offset& cell, int dimension) {
  constexpr double noise = 1e-3;  // of the block's entries
  const int fields = matrix.placement.unknowns();
  const auto entry = [&](const Offset& from, int row, const Offset& to, int column) {
    return matrix.entries.at(matrix.placement.row_at(from, row), matrix.placement.row_at(to, column));
  };
  const auto rounded = [](double value) {
    const Rational size = from_decimal(fmt::format("{:.3e}", std::abs(value)));
    return value < 0 ? -size : size;
  };
  constexpr double rounding = 1e-6;
  bool is_symmetric = true;
  SystemStencil op(dimension, fields, fields);
  for (int row = 0; row < fields; ++row)
    for (int column = 0; column < fields; ++column) {
      Stencil& block = op.at({}, row, column);
      double sum = 0;
      double size = 0;
      for (const Offset& o : offsets) {
        const double own = entry(cell, row, plus(cell, o), column);
        is_symmetric = is_symmetric && std::abs(own - entry(plus(cell, o), column, cell, row)) <=
                                           rounding * std::abs(entry(cell, row, cell, row));
        sum += own + entry(plus(cell, o), row, cell, column);
        size += 2 * std::abs(own);
        if (o != Offset{}) block.add(o, rounded((own + entry(minus(cell, o), row, cell, column)) / 2));
      }
      block.add({}, (std::abs(sum) <= noise * size ? 0 : rounded(sum / 2)) - row_sum(block));
    }
  return is_symmetric ? scaled(Rational(1, 2), detail::sum(op, transposed(op))) : op;
}

}  // namespace

Variation system_variation_of(const AssembledMatrix& matrix, const GridFit& grid) {
  const SparseMatrix& a = matrix.entries;
  std::vector<double> sizes(a.rows);
  for (int row = 0; row < a.rows; ++row)
    for (std::size_t k = a.starts[row]; k < a.starts[row + 1]; ++k) sizes[row] += std::abs(a.values[k]);
  const std::vector<Offset> offsets = offsets_within(grid.reach);
  Variation result;
  int best = -1;
  double least = HUGE_VAL;
  for (int row = 0; row < a.rows; ++row) {
    if (row % 65536 == 0) poll_interrupt();
    const double ratio = matrix.placement[row].unknown == 0
                             ? unevenness(matrix, sizes, offsets, matrix.placement[row].cell)
                             : HUGE_VAL;
    if (std::isfinite(ratio)) result.largest_jump = std::max(result.largest_jump, ratio);
    if (ratio < least) std::tie(best, least) = std::pair(row, ratio);
  }
  if (best < 0) fail("the grid {} is too small to show a whole row", sizes_text(grid.shape, grid.dimension));
  result.typical = frozen_blocks(matrix, offsets, matrix.placement[best].cell, grid.dimension);
  result.extremes = {{best, result.typical}};
  return result;
}

}  // namespace lfa::detail
