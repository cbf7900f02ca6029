#include "tasks/solve.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "tasks/grid_data.hpp"

namespace lfa::detail {
namespace {

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// 1 for a discretisation of -Δ, -1 for one of Δ, and 0 for anything else.
int laplacian_sign(const Stencil& op) {
  if (differential_order(op).value != 2) return 0;
  const int sign = op.at({}).sign();
  for (int a = 0; a < op.dimension(); ++a)
    for (int b = 0; b <= a; ++b) {
      Rational moment;
      for (const auto& [offset, value] : op.entries()) moment += value * offset[a] * offset[b];
      if (moment != (a == b ? -2 * sign : 0)) return 0;
    }
  return sign;
}

void check_data(const SolverOptions& options, ProblemData& data) {
  const bool given = data.rhs || data.boundary || data.exact;
  if (data.example != 0) {
    require_range("--example", data.example, 1, 3);
    if (given) fail("--example brings its own data; drop --rhs, --boundary and --exact");
    if (options.periodic) fail("the examples have Dirichlet boundaries; drop --bc periodic");
  }
  const std::optional<Field>& outside = data.boundary ? data.boundary : data.exact;
  if (options.periodic && data.boundary) fail("a periodic grid has no boundary; drop --boundary");
  if (options.zero_ghosts && (options.periodic || data.example != 0 || (outside && outside->array)))
    fail("--ghosts data needs Dirichlet values as a formula, from --boundary or --exact");
  data.random_start = data.random_start.value_or(!given);
  if (!given && data.example == 0 && options.full_multigrid)
    fail("full multigrid needs data: give --example, --rhs or --exact");
}

/// Fills f and the boundary of u, and returns the exact solution where it is known.
RowSource fill_data(SolveResult& result, double* f, double* u) {
  SolverSetup& setup = result.setup;
  const ProblemData& data = result.data;
  const Shape& shape = setup.grids[0];
  if (data.example != 0) {
    const Stencil& op = setup.method.hierarchy.levels[0].op.scalar();
    if (laplacian_sign(power(setup.problem.h[0], 2) * op) == 0)
      setup.notes.emplace_back(
          "the example's solution belongs to -Δ, so with this operator max_error is no discretisation error");
    fill(shape, Points::unknowns, example_right_side(data.example, shape, op.at({}).sign() < 0 ? -1 : 1), f);
    fill(shape, Points::boundary, example_solution(data.example, shape), u);
    return example_solution(data.example, shape);
  }
  const auto rows = [&](const std::optional<Field>& field, Points needed) {
    return field ? field_rows(*field, shape, needed) : zero_rows();
  };
  RowSource exact;
  if (data.exact || (!data.rhs && !data.boundary))
    exact = rows(data.exact, data.boundary ? Points::unknowns : Points::all);
  const RowSource boundary = data.boundary || !data.exact ? rows(data.boundary, Points::boundary) : exact;
  if (data.boundary || data.exact) fill(shape, Points::boundary, boundary, u);
  if (data.rhs) {
    fill(shape, Points::unknowns, rows(data.rhs, Points::unknowns), f);
    if (const double mean = setup.removable_mean(f); std::abs(mean) > 1e-11 * largest_on_unknowns(shape, f))
      setup.notes.push_back(fmt::format(
          "the right-hand side's mean of {:.2g} is zero to the precision of its data, and is removed", mean));
  } else if (data.exact) {
    setup.notes.emplace_back(
        "with no --rhs, the right-hand side is the stencil applied to --exact, so max_error is the algebraic "
        "error alone");
    fill(shape, Points::unknowns, exact, u);
    setup.multigrid->residual(nullptr, u, f);
    std::transform(f, f + shape.size(), f, std::negate());
    fill(shape, Points::unknowns, zero_rows(), u);
    return exact;
  }
  const Stencil& op = setup.method.hierarchy.levels[0].op.scalar();
  if (setup.options.zero_ghosts)
    subtract_ghosts(shape, op, boundary, f);
  else if (largest_radius(op) > 1 && !shape.periodic && (data.rhs || data.boundary))
    setup.notes.emplace_back(
        "beyond the boundary this stencil sees the odd reflection u(-i) = 2 u(0) - u(i), which is of second "
        "order "
        "unless the solution's second normal derivative vanishes there; --ghosts data takes those outer "
        "layers "
        "from --boundary or --exact");
  return exact;
}

}  // namespace

SolveResult solve_problem(SolverRequest request, ProblemData data) {
  check_data(request.options, data);
  const Problem& problem = request.problem;
  if (data.example != 0 && problem.dimension() != (data.example == 3 ? 3 : 2))
    fail("example {} is {}D, but the operator is {}D", data.example, data.example == 3 ? 3 : 2,
         problem.dimension());
  if (request.intervals == Offset{}) request.intervals = default_size(problem, {1024, 256, 64});

  const Stopwatch set_up;
  SolveResult result{set_up_solver(request, 2), data};
  result.seconds = set_up.seconds();
  const Shape& shape = result.setup.grids[0];
  const Buffer f(shape.size());
  result.solution = Buffer(shape.size());
  double* const u = result.solution.data();
  const RowSource exact = fill_data(result, f.data(), u);
  if (*data.random_start) fill_random(shape, data.seed, u);

  const Stopwatch cycles;
  result.convergence = result.setup.solve(f.data(), u);
  result.seconds += cycles.seconds();
  if (!exact) return result;
  const auto [least, largest] = difference_range(shape, exact, u);
  // Where the solution is only fixed up to a constant, the nearest one counts.
  const double error = result.setup.singular() ? (largest - least) / 2 : std::max(largest, -least);
  if (std::isfinite(error)) result.max_error = error;
  return result;
}

}  // namespace lfa::detail
