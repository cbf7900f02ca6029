#include "tasks/solve_matrix.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/notations/npy.hpp"
#include "mg/grid/arrays.hpp"
#include "tasks/solver/solvability.hpp"
#include "tasks/solver/stopwatch.hpp"

namespace lfa::detail {
namespace {

std::vector<double> row_values(const Field& field, const SolverSetup& setup) {
  const AssembledMatrix& matrix = *setup.plan.problem.matrix();
  const std::size_t rows = setup.size();
  if (field.array) {
    const std::vector<std::size_t>& shape = field.array->shape;
    if (field.array->values.size() != rows ||
        (*std::max_element(shape.begin(), shape.end()) != rows && shape != setup.array_shape()))
      fail("{} '{}' has shape {}, but the matrix needs ({},){}", field.option, field.label, shape_text(shape),
           rows, setup.array_shape().size() > 1 ? " or " + shape_text(setup.array_shape()) : "");
    return field.array->values;
  }
  const int unknowns = matrix.placement.unknowns();
  if (field.formulas != 1 && field.formulas != unknowns)
    fail("{} has {} formulas, but a cell has {} unknowns", field.option, field.formulas, unknowns);
  const double h = matrix.shape ? 1.0 / *std::max_element(matrix.shape->begin(), matrix.shape->end()) : 1;
  std::vector<PointFunction> formulas(field.formulas);
  for (int k = 0; k < field.formulas; ++k) formulas[k] = field.formula(h, k, 0);
  std::vector<double> values = large_vector<double>(rows);
  for (int row = 0; row < matrix.entries.rows; ++row) {
    Point x = matrix.place_of(row);
    for (double& part : x) part = matrix.shape ? (part + 0.5) * h : part;
    values[row] = formulas[std::max(matrix.placement[row].unknown, 0) % field.formulas](x);
    if (!std::isfinite(values[row]))
      fail("{} '{}' is not finite in row {}", field.option, field.label, row + 1);
  }
  return values;
}

/// But for the constant of each singular part.
double largest_error_on_rows(const DiscreteProblem& discrete, const std::vector<double>& errors) {
  const auto [least, largest] = std::ranges::minmax(errors);
  if (discrete.parts.singular.empty())
    return discrete.is_singular() ? (largest - least) / 2 : std::max(largest, -least);
  std::vector<double> on_slots(discrete.equations.array_size());
  double on_fixed = 0;
  for (int row = 0; row < static_cast<int>(errors.size()); ++row) {
    if (const int slot = discrete.matrix->slot(row); slot >= 0)
      on_slots[slot] = errors[row];
    else
      on_fixed = std::max(on_fixed, std::abs(errors[row]));
  }
  return std::max(on_fixed, largest_error_on_parts(discrete, on_slots.data()));
}

}  // namespace

SolveResult solve_matrix_problem(const SolverRequest& request, ProblemData data) {
  if (data.example != 0 || data.boundary || data.flux)
    fail(
        "a matrix holds its own boundary conditions, and their data belongs in --rhs; drop --example, "
        "--boundary and --flux");
  data.random_start = data.random_start.value_or(!data.rhs && !data.exact);
  const Stopwatch set_up;
  SolveResult result{set_up_solver(request, 2), data};
  result.seconds = set_up.seconds();
  SolverSetup& setup = result.setup;
  const SparseMatrix& a = setup.plan.problem.matrix()->entries;
  const std::vector<double> exact =
      data.exact ? row_values(*data.exact, setup) : std::vector<double>(data.rhs ? 0 : a.rows);
  std::vector<double> f = data.rhs ? row_values(*data.rhs, setup) : std::vector<double>(a.rows);
  for (int row = 0; row < a.rows && !data.rhs; ++row)
    for (std::size_t k = a.starts[row]; k < a.starts[row + 1]; ++k)
      f[row] += a.values[k] * exact[a.indices[k]];
  if (data.exact && !data.rhs)
    setup.notes.emplace_back(
        "with no --rhs, the right-hand side is the matrix applied to --exact, so max_error is the algebraic "
        "error alone");
  result.solution = Buffer(a.rows);
  double* const u = result.solution.data();
  if (*data.random_start) fill_random(setup.discrete.fields[0], data.seed, u);
  const Stopwatch cycles;
  result.convergence = setup.solve(f.data(), u, &setup.notes);
  result.seconds += cycles.seconds();
  if (data.rhs && !data.exact) return result;
  std::transform(u, u + a.rows, exact.begin(), f.begin(), std::minus());
  const double error = largest_error_on_rows(setup.discrete, f);
  if (std::isfinite(error)) result.max_error = error;
  return result;
}

}  // namespace lfa::detail
