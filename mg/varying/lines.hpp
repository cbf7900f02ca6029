#pragma once

#include "mg/walls/varying_stencil.hpp"

namespace lfa::detail {

/// For each row, which x belong to a colour: none, all, or those of one parity.
class RowColours {
 public:
  static constexpr int none = -2;
  static constexpr int all = -1;

  /// `origin` is the grid index of the first unknown. The colouring is in the problem's own axes, with moduli
  /// up to 2.
  RowColours(const Colouring& colour, const Offset& origin, int dimension);
  int parity(int j, int k) const { return parities_[j % 2 + 2 * (k % 2)]; }

 private:
  std::array<int, 4> parities_{};
};

/// The tridiagonal part of an operator along an axis that does not wrap, as its LU factors.
class LineSolver {
 public:
  LineSolver(const VaryingStencil& op, int axis);

  /// u += ω T⁻¹ r on the lines of a colour, which overwrites r. Lines along x are those of some rows of plane
  /// k; other lines within a plane take all its rows.
  void correct_rows(int k, int begin, int end, const RowColours& colours, double omega, double* r,
                    double* u) const;
  /// The same for the lines across the planes.
  void correct_across(const RowColours& colours, double omega, double* r, double* u) const;

 private:
  /// The lines that start in row (j, k), at begin ≤ x < end.
  void solve_side_by_side(int j, int k, int begin, int end, int parity, double omega, double* r,
                          double* u) const;

  const VaryingStencil& op_;
  int axis_;
  SharedRows factors_;  // lower, upper / pivot, 1 / pivot
};

}  // namespace lfa::detail
