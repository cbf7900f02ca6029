#include <algorithm>

#include "mg/grid/arrays.hpp"
#include "tasks/solver/solver_setup.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

/// From the rule for each row, which the streamed levels do not read away from the walls. A singular problem
/// has its first value tied.
std::vector<double> direct_solution(const Equations& equations, bool singular, const double* f,
                                    const double* u) {
  const Numbering& numbering = equations.numbering;
  std::vector<MatrixEntry> entries;
  for (int row = 0; row < numbering.size(); ++row) {
    const Offset point = numbering.place(row).second;
    std::vector<Term> terms;
    equations.rule(0, point, terms);
    for (const Term& term : terms)
      if (const int column = term.face < 0 ? numbering.index(0, term.point) : -1; column >= 0)
        entries.push_back({row, column, inner_share(numbering.field(0), point) * term.value});
  }
  if (singular) entries.push_back({0, 0, std::abs(entries[0].value)});
  std::vector<double> values(numbering.size());
  equations.right_side(f, u, values.data());
  DirectSolver(numbering.size(), entries, "the test").solve(values.data());
  std::vector<double> solution(u, u + equations.array_size());
  equations.scatter(values.data(), solution.data());
  return solution;
}

class RandomProblems {
 public:
  explicit RandomProblems(int seed) : random_(seed) {}

  std::pair<Method, SolverOptions> draw() {
    const int dimension = random_.integer(1, 3);
    SolverOptions options{.tolerance = 1e-11, .grid = pick({"vertex", "cell"})};
    const std::string krylov = pick({"none", "cg", "gmres"});
    std::tie(options.conjugate_gradients, options.gmres) = std::pair(krylov == "cg", krylov == "gmres");
    options.full_multigrid = random_.integer(0, 5) == 0;
    for (int axis = 0; axis < dimension; ++axis) {
      const int most = std::array{400, 70, 18}[dimension - 1];
      int n = random_.integer(0, 1) == 0 ? random_.integer(4, most) : 8 * random_.integer(1, most / 8);
      if (dimension == 3 && axis == 0 && n == 8) n = 32;  // such rows follow each other without a gap
      const auto wall = [&] { return pick({"dirichlet", "neumann", "neumann", "robin:alpha=7"}); };
      options.n += (axis == 0 ? "" : "x") + std::to_string(n);
      options.bc += axis == 0 ? "" : ",";
      options.bc += random_.integer(0, 3) == 0 ? "periodic,periodic" : wall() + "," + wall();
    }
    const std::string y = dimension > 1 ? "y" : "x";
    const std::string z = dimension > 2 ? "z" : y;
    const std::string coefficient = pick({"", "", "exp(2*sin(9*x+3*" + y + ")*cos(7*" + z + "))",
                                          "1+99*((x-0.3)^2+" + y + "*" + z + "<0.04)"});
    words = (coefficient.empty() ? "laplace" : "diffusion") + std::to_string(dimension) + "d --smoother " +
            pick({"auto", "auto", "optimal", "chebyshev:degree=2", "symmetric-gs",
                  "red-black --post-smoother black-red", "zebra --post-smoother zebra:reverse=true",
                  dimension > 1 ? "ilu0" : "jacobi"}) +
            " --cycle " + pick({"V", "V", "W"});
    Method method = method_of(words);
    if (!coefficient.empty()) method.coefficient = {coefficient};
    words += " with " + krylov + " on " + options.n + " " + options.grid + " " + options.bc +
             ", k = " + coefficient;
    return {method, options};
  }

  /// So that small grids run what large ones get.
  void vary(Plan& plan, const DiscreteProblem& discrete, const SolverOptions& options) {
    if (plan.kind == LevelKind::assembled) return;
    if (random_.integer(0, 1) == 0) plan.precision = Precision::single;
    for (GridPlan& grid : plan.grids)
      grid.keeps_cross = !plan.choice.empty() && !discrete.varies && !plan.symmetric &&
                         plan.grids[1].kind == CoarseKind::black_box;
    if (plan.choice.empty() || !options.conjugate_gradients || options.full_multigrid) return;
    plan.grids = {{discrete.grid()}};
    append_halved_grids(plan.grids, CoarseKind::aggregated, on_axes(discrete.grid().dimension, 2, 1));
    plan.levels = static_cast<int>(plan.grids.size());
    words += ", aggregated";
  }

  std::string words;

 private:
  std::string pick(const std::vector<std::string>& choices) {
    return choices[random_.integer(0, static_cast<int>(choices.size()) - 1)];
  }

  Random random_;
};

TEST_CASE("random problems have the solutions of a direct solver", "[mg]") {
  RandomProblems problems(23);
  for (int trial = 0; trial < 300; ++trial) {
    const auto [method, options] = problems.draw();
    INFO(trial << ": " << problems.words);
    SolverSetup setup = set_up_solver(method, options, 0);
    problems.vary(setup.plan, setup.discrete, options);
    setup.multigrid = build_multigrid(setup.request, setup.discrete, setup.plan);
    const Equations& equations = setup.discrete.equations;
    const Shape all = bare_shape(1, {static_cast<int>(setup.size()), 0, 0});
    std::vector<double> f(setup.size());
    std::vector<double> u(f.size());
    fill_random(all, trial, u.data());
    equations.apply(u.data(), f.data());
    fill_random(all, trial + 1000, u.data());
    std::vector<double> expected =
        direct_solution(equations, setup.discrete.is_singular(), f.data(), u.data());
    equations.remove_means(setup.discrete.null.right, expected.data());
    const Convergence run = setup.solve(f.data(), u.data());
    INFO(run.obstacle << " after " << run.iterations << "; " << problems.words);
    CHECK((run.converged && run.iterations <= 45));
    std::transform(u.begin(), u.end(), expected.begin(), u.begin(), std::minus());
    CHECK(largest_on_unknowns(all, u.data()) < 1e-6);
  }
}

}  // namespace
}  // namespace lfa::detail
