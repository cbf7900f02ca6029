#include "optimize/numerics/linear_program.hpp"

#include <ClpSimplex.hpp>
#include <algorithm>

namespace lfa::detail {

std::optional<LinearSolution> solve(const LinearProgram& program, std::vector<unsigned char>& basis) {
  const int columns = static_cast<int>(program.objective.size());
  const int rows = static_cast<int>(program.rows.size());
  std::vector<int> starts{0};
  std::vector<int> indices;
  std::vector<double> values;
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < rows; ++row) {
      if (program.rows[row][column] == 0) continue;
      indices.push_back(row);
      values.push_back(program.rows[row][column]);
    }
    starts.push_back(static_cast<int>(values.size()));
  }
  for (const bool warm : {true, false}) {
    ClpSimplex model;
    model.setLogLevel(0);
    model.loadProblem(columns, rows, starts.data(), indices.data(), values.data(), program.low.data(),
                      program.high.data(), program.objective.data(), program.at_least.data(), nullptr);
    // The callers scale their problems, and need the last digits.
    model.scaling(0);
    model.setPerturbation(102);
    model.setPrimalTolerance(1e-9);
    model.setDualTolerance(1e-11);
    model.setMaximumIterations(100 * columns + 1000);
    if (warm && !basis.empty()) {
      basis.resize(columns + rows, ClpSimplex::basic);
      model.copyinStatus(basis.data());
    }
    if (warm)
      model.dual();
    else
      model.primal();
    if (!model.isProvenOptimal()) continue;
    basis.assign(model.statusArray(), model.statusArray() + columns + rows);
    LinearSolution solution{{model.primalColumnSolution(), model.primalColumnSolution() + columns},
                            {model.dualRowSolution(), model.dualRowSolution() + rows}};
    for (double& multiplier : solution.multipliers) multiplier = std::max(multiplier, 0.0);
    return solution;
  }
  return std::nullopt;
}

}  // namespace lfa::detail
