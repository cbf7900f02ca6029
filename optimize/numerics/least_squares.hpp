#pragma once

#include <memory>
#include <vector>

namespace lfa::detail {

using Columns = std::vector<std::vector<double>>;

/// A QR factorisation with column pivoting, for matrices of any shape and rank.
class LeastSquares {
 public:
  /// Pivots below `threshold` times the largest count as zero.
  LeastSquares(const Columns& columns, double threshold);

  std::vector<double> solve(const std::vector<double>& right_side) const;
  /// The columns that span the rest, best conditioned first.
  std::vector<int> independent_columns() const;

 private:
  struct Factors;
  std::shared_ptr<Factors> factors_;
};

}  // namespace lfa::detail
