#pragma once

#include <cmath>
#include <memory>

#include "mg/walls/varying_stencil.hpp"

namespace lfa::detail {

/// A scalar operator of radius 1 on the unknowns of a box, told one row of the grid at a time. A stencil with
/// walls, a coefficient and a matrix each give one, and a solver reads nothing else of them.
struct GridRows {
  Offset size{};
  Offset wraps{};
  std::vector<Offset> offsets;  // sorted, and with each its opposite
  bool symmetric = false;
  /// Writes the couplings and the row sums, as the arrays of a VaryingStencil. The others may hold anything.
  SharedRows::Fill fill;
  SharedRows::Key key;  // may be empty
  /// If set, it takes the place of both.
  std::shared_ptr<const VaryingStencil> table;

  std::size_t stride() const { return SharedRows::stride_of(size[0]); }
  int sum_array() const { return static_cast<int>(offsets.size()) + 1; }
  bool is_cross() const;

  /// The arrays of row (j, k), which last until this thread asks for the next.
  const double* row(int j, int k) const;
  /// Calls visit(j, k, arrays) for all rows, on all threads.
  void visit(const std::function<void(int, int, const double*)>& visit) const;
  std::shared_ptr<const VaryingStencil> tabulated() const;
};

GridRows rows_of(VaryingStencil table, bool symmetric);

/// What a plan needs to know of the rows. Sizes are moduli, and zeros do not count as least.
struct RowFacts {
  double least_coupling = HUGE_VAL;
  double largest_coupling = 0;
  double resistance = 0;         // the sum over the grid's rows of 1 / the least coupling in each
  double least_size = HUGE_VAL;  // of a row: the sum of its moduli
  double largest_size = 0;
  double size_total = 0;
  double sum_total = 0;         // of the moduli of the row sums
  bool couplings_agree = true;  // in their sign
  bool sums_agree = true;       // no row sum has the sign of its couplings, as in Helmholtz's equation
  bool has_gaps = false;        // some neighbours along an axis are not coupled

  double contrast() const { return largest_coupling > 0 ? largest_coupling / least_coupling : 1; }
};

RowFacts survey(const GridRows& rows);

}  // namespace lfa::detail
