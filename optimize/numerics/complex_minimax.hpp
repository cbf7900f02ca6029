#pragma once

#include <vector>

#include "lfa/numerics/matrix.hpp"

namespace lfa::detail {

/// Minimises max_i |1 - rows_i · y| over real y, to about `gap`, by Newton's method on the barrier
///   t/μ - Σ log(t² - |1 - rows_i · y|²).
/// It starts from y, with a μ that suits a point within `start_gap` of the optimum. Returns a lower bound:
/// the least weighted mean square, with the barrier's multipliers as the weights.
double complex_minimax(const std::vector<Vector>& rows, std::vector<double>& y, double start_gap, double gap);

}  // namespace lfa::detail
