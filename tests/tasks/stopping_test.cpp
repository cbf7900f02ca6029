#include <filesystem>
#include <fstream>

#include "api/lfa_design.hpp"
#include "lfa/core/text.hpp"
#include "tasks/solve.hpp"
#include "tasks/verify.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

TEST_CASE("the rounding floor is convergence by default, and is named under a stated tolerance", "[tasks]") {
  for (const bool cg : {false, true}) {
    const DataWords data{.rhs = "sin(pi*x)", .exact = "sin(pi*x)/pi^2"};
    const SolveResult run =
        solve_problem(method_of("laplace1d"), {.n = "24576", .conjugate_gradients = cg}, data);
    INFO(run.convergence.obstacle);
    CHECK((run.convergence.converged && contains(run.convergence.obstacle, "rounding")));
    CHECK(*run.max_error < 1e-7);
    const Convergence strict =
        solve_problem(method_of("laplace2d"), {.n = "96", .tolerance = 1e-18, .conjugate_gradients = cg},
                      {.rhs = "1"})
            .convergence;
    INFO(strict.obstacle);
    CHECK((!strict.converged && contains(strict.obstacle, "rounding") && strict.iterations < 50));
  }
  CHECK(contains(solve_problem(method_of("laplace2d --smoother jacobi --omega 1.5"), {"32"}, {.rhs = "1"})
                     .convergence.obstacle,
                 "diverges"));
}

TEST_CASE("data of any size is solved", "[tasks]") {
  for (const double scale : {1e-300, 1e-160, 1e200}) {
    for (const char* op : {"laplace1d", "laplace2d"}) {
      Solver solver({.op = op}, {.n = "32", .conjugate_gradients = scale > 1});
      const std::vector<double> f(solver.size(), scale);
      std::vector<double> u(f.size());
      CHECK(solver.solve(f, u).converged);
      CHECK_NEAR(u[u.size() / 2] / scale, op[7] == '1' ? 0.125 : 0.073615, 1e-6);
      solver.precondition(f, u);
      CHECK(u[u.size() / 2] / scale > 0.03);
    }
  }
}

TEST_CASE("a mean that is zero to the data's precision is removed", "[tasks]") {
  Solver solver({.op = "laplace2d"}, {.n = "16", .periodic = true});
  std::vector<double> f(solver.size());
  std::vector<double> u(f.size());
  Random random(2);
  for (std::size_t i = 0; i < f.size(); i += 4) {
    const std::array x{random.uniform(0, 1), random.uniform(0, 1), random.uniform(0, 1)};
    for (int k = 0; k < 4; ++k) f[i + k] = static_cast<float>(k < 3 ? x[k] : -x[0] - x[1] - x[2]);
  }
  CHECK(solver.solve(f, u).converged);
  f[0] = static_cast<float>(f[0] + 0.01);
  CHECK_REFUSED(solver.solve(f, u), "needs mean zero");
}

TEST_CASE("verify waits for a mode that hides behind a second eigenvalue", "[tasks]") {
  CHECK(verify_method(method_of("anisotropic3d:eps=0.1 --smoother jacobi --post 0"),
                      {.n = "12", .periodic = true, .max_iterations = 4096}, 1)
            .agrees);
}

TEST_CASE("a formula means what it says, or is refused", "[tasks]") {
  const auto error = [](const std::string& boundary, const std::string& exact) {
    return *solve_problem(method_of("laplace1d"), {"98"}, {.rhs = "0", .boundary = boundary, .exact = exact})
                .max_error;
  };
  CHECK(error("x==1 ? 1 : 0", "x") < 1e-8);
  CHECK(error("-x^2 + log(exp(0<=x && x<=1))", "1-x") < 1e-8);
  CHECK_REFUSED(error("x=0 ? 1 : 0", "1-x"), "single '='");
  CHECK_REFUSED(error("0<x<1", "0"), "chains two comparisons");
}

TEST_CASE("a wide stencil has its order with the outer layers from the data", "[tasks]") {
  const Method sixth = method_of("[0 0 -1 0 0; 0 0 16 0 0; -1 16 -60 16 -1; 0 0 16 0 0; 0 0 -1 0 0]/12");
  const DataWords data{.rhs = "2*exp(x+y)", .exact = "exp(x+y)"};
  const auto error = [&](const char* n) {
    return *solve_problem(sixth, {.n = n, .tolerance = 1e-13, .zero_ghosts = true}, data).max_error;
  };
  CHECK_NEAR(error("16") / error("32"), 16, 1);
  CHECK(contains(solve_problem(sixth, {"16"}, data).setup.notes.at(0), "--ghosts data"));
}

TEST_CASE("the memory limit is that of the tightest control group above the process", "[tasks]") {
  const std::string mount = std::filesystem::temp_directory_path() / "lfa-design-test-groups";
  for (const auto& [file, limit] : {std::pair("/jobs/7/memory.max", "max"),
                                    {"/jobs/memory.max", "5000"},
                                    {"/memory.max", "9000"},
                                    {"/memory/slurm/memory.limit_in_bytes", "3000"}}) {
    std::filesystem::create_directories(std::filesystem::path(mount + file).parent_path());
    std::ofstream(mount + file) << limit;
  }
  CHECK(control_group_room("0::/jobs/7\n", mount) == 5000);
  CHECK(control_group_room("5:cpu:/jobs\n4:memory:/slurm/job_1\n", mount) == 3000);
  std::ofstream(mount + "/jobs/memory.max") << 5000;
  std::ofstream(mount + "/jobs/memory.current") << 4000;
  std::ofstream(mount + "/jobs/memory.stat") << "anon 3000\ninactive_file 700\nactive_file 300\n";
  CHECK(control_group_room("0::/jobs/7\n", mount) == 2000);
  std::filesystem::remove_all(mount);
}

}  // namespace
}  // namespace lfa::detail
