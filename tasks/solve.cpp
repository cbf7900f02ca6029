#include "tasks/solve.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>

#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"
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
  const bool given = !data.rhs.empty() || !data.boundary.empty() || !data.exact.empty();
  if (data.example != 0) {
    require_range("--example", data.example, 1, 3);
    if (given) fail("--example brings its own data; drop --rhs, --boundary and --exact");
    if (options.periodic) fail("the examples have Dirichlet boundaries; drop --bc periodic");
  }
  if (options.periodic && !data.boundary.empty()) fail("a periodic grid has no boundary; drop --boundary");
  if (options.zero_ghosts &&
      (options.periodic || data.example != 0 ||
       lowercase(data.boundary.empty() ? data.exact : data.boundary).ends_with(".npy")))
    fail("--ghosts data needs Dirichlet values as a formula, from --boundary or --exact");
  if (data.initial.empty()) data.initial = given ? "zero" : "random";
  data.initial = find_name("initial guess", data.initial, {"zero", "random"}) == 0 ? "zero" : "random";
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
  const auto read = [&](const char* option, const std::string& text, Points needed) {
    return read_grid_data(option, text.empty() ? "0" : text, shape, setup.problem.variables, needed);
  };
  RowSource exact;
  if (!data.exact.empty() || (data.rhs.empty() && data.boundary.empty()))
    exact = read("--exact", data.exact, data.boundary.empty() ? Points::all : Points::unknowns);
  if (!data.boundary.empty() || !data.exact.empty())
    fill(shape, Points::boundary,
         data.boundary.empty() ? exact : read("--boundary", data.boundary, Points::boundary), u);
  if (!data.rhs.empty()) {
    fill(shape, Points::unknowns, read("--rhs", data.rhs, Points::unknowns), f);
    if (const double mean = setup.removable_mean(f); std::abs(mean) > 1e-11 * largest_on_unknowns(shape, f))
      setup.notes.push_back(fmt::format(
          "the right-hand side's mean of {:.2g} is zero to the precision of its data, and is removed", mean));
  } else if (!data.exact.empty()) {
    setup.notes.emplace_back(
        "with no --rhs, the right-hand side is the stencil applied to --exact, so max_error is the algebraic "
        "error alone");
    fill(shape, Points::unknowns, exact, u);
    setup.multigrid->residual(nullptr, u, f);
    std::transform(f, f + shape.size(), f, std::negate());
    fill(shape, Points::unknowns, read("", "0", Points::unknowns), u);
    return exact;
  }
  const Stencil& op = setup.method.hierarchy.levels[0].op.scalar();
  if (setup.options.zero_ghosts)
    subtract_ghosts(shape, op,
                    read("--boundary", data.boundary.empty() ? data.exact : data.boundary, Points::boundary),
                    f);
  else if (largest_radius(op) > 1 && !shape.periodic && !(data.rhs.empty() && data.boundary.empty()))
    setup.notes.emplace_back(
        "beyond the boundary this stencil sees the odd reflection u(-i) = 2 u(0) - u(i), which is of second "
        "order "
        "unless the solution's second normal derivative vanishes there; --ghosts data takes those outer "
        "layers "
        "from --boundary or --exact");
  return exact;
}

}  // namespace

std::string default_size(const Problem& problem, const Offset& usual) {
  const Offset& c = problem.coarsening;
  const int factor = std::lcm(c[0], std::lcm(c[1], c[2]));
  const int target = usual[problem.grid.dimension - 1];
  int best = 2 * factor;
  for (const int coarsest : {4, 3, 5, 6, 8})
    for (int n = coarsest * factor; n < 2 * target; n *= factor)
      if (std::abs(n - target) < std::abs(best - target)) best = n;
  return std::to_string(best);
}

SolveResult solve_problem(const Method& method, SolverOptions options, ProblemData data) {
  check_data(options, data);
  const Problem problem = read_problem(method);
  if (data.example != 0 && problem.grid.dimension != (data.example == 3 ? 3 : 2))
    fail("example {} is {}D, but the operator is {}D", data.example, data.example == 3 ? 3 : 2,
         problem.grid.dimension);
  if (options.n.empty()) options.n = default_size(problem, {1024, 256, 64});

  const Stopwatch set_up;
  SolveResult result{set_up_solver(method, options, 2), data};
  result.seconds = set_up.seconds();
  const Shape& shape = result.setup.grids[0];
  const Buffer f(shape.size());
  result.solution = Buffer(shape.size());
  double* const u = result.solution.data();
  const RowSource exact = fill_data(result, f.data(), u);
  if (data.initial == "random") fill_random(shape, data.seed, u);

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
