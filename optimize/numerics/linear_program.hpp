#pragma once

#include <optional>
#include <vector>

namespace lfa::detail {

/// Minimise objective·x subject to rows·x ≥ at_least and low ≤ x ≤ high.
struct LinearProgram {
  std::vector<double> objective;
  std::vector<double> low;
  std::vector<double> high;
  std::vector<std::vector<double>> rows;
  std::vector<double> at_least;
};

struct LinearSolution {
  std::vector<double> x;
  std::vector<double> multipliers;  // one for each row, not negative
};

/// By Clp's dual simplex. `basis` carries the final basis to the next call, which may have more rows.
std::optional<LinearSolution> solve(const LinearProgram& program, std::vector<unsigned char>& basis);

}  // namespace lfa::detail
