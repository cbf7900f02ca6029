#include "lfa/input/read_smoother.hpp"
#include "tasks/solve.hpp"
#include "tasks/table.hpp"
#include "tasks/verify.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

TEST_CASE("all of Table 1, with both coarse operators", "[tasks]") {
  // Computed independently with NumPy; rediscretised and Galerkin rows alternate.
  const std::vector<std::array<double, 4>> expected{{0.6, 0.36, 0.216, 0.136575160},
                                                    {0.6, 0.36, 0.216, 0.1296},
                                                    {0.219512195, 0.120678791, 0.078764267, 0.062579427},
                                                    {0.219512195, 0.086734087, 0.056427489, 0.044073459},
                                                    {0.166070820, 0.091958797, 0.064165970, 0.049486089},
                                                    {0.159527, 0.069598459, 0.045718201, 0.034559479},
                                                    {0.714285714, 0.510204082, 0.364431487, 0.260308205},
                                                    {0.714285714, 0.510204082, 0.364431487, 0.260308205},
                                                    {0.342465753, 0.151603109, 0.107292445, 0.084712500},
                                                    {0.342465753, 0.118922524, 0.072402227, 0.055586556}};
  const std::array printed_omega{0.800, 0.250, 0.158, 0.857, 0.274};
  const std::string as_printed = "ynnynyyyyn";
  const PaperTables tables = paper_tables();
  REQUIRE(tables.two_grid.size() == expected.size());
  for (std::size_t row = 0; row < expected.size(); ++row) {
    for (std::size_t i = 0; i < 4; ++i) CHECK_NEAR(tables.two_grid[row].factors[i], expected[row][i], 1e-6);
    CHECK_NEAR(tables.two_grid[row].two_grid_omega, printed_omega[row / 2], 5e-4);
    CHECK(tables.two_grid[row].matches_print() == (as_printed[row] == 'y'));
  }
  for (const SmootherRow& row : tables.stencils) CHECK(row.proved);
  CHECK_NEAR(tables.stencils[1].factor, 0.273277819833, 1e-10);
  CHECK_NEAR(tables.stencils[1].omega, 1.108251324754, 1e-10);
}

TEST_CASE("the paper's experiment takes its iteration counts", "[tasks]") {
  const auto [example, smoother, w_count, v_count] =
      GENERATE(table<int, std::string, int, int>({{1, "jacobi", 41, 21},
                                                  {1, "m5", 15, 10},
                                                  {1, "m9", 12, 9},
                                                  {2, "m9", 12, 9},
                                                  {3, "jacobi", 59, 30},
                                                  {3, "m7", 21, 11}}));
  const std::string method = (example == 3 ? "laplace3d" : "laplace2d") + (" --smoother " + smoother);
  CHECK(solve_problem(method_of(method + " --cycle W --post 0"), {}, {example}).convergence.iterations ==
        w_count);
  CHECK(solve_problem(method_of(method), {}, {example}).convergence.iterations == v_count);
}

TEST_CASE("solutions are second-order accurate, and full multigrid gets there in one pass", "[tasks]") {
  const DataWords curved{.rhs = "-2*exp(x+y)", .exact = "exp(x+y)"};
  const auto [options, data, n] = GENERATE_COPY(table<std::string, DataWords, int>(
      {{"laplace2d", {1}, 96},
       {"laplace3d --smoother m7", {3}, 32},
       {"laplace2d", curved, 64},
       {"laplace2d --smoother gs --coarse-operator galerkin", curved, 32},
       {"laplace1d", {.rhs = "sin(x)", .exact = "sin(x)"}, 64},
       {"[1 -16 30 -16 1]/12", {.rhs = "pi^2*sin(pi*x)+sin(x)", .exact = "sin(pi*x)+sin(x)"}, 256}}));
  INFO(options);
  const double coarse = *solve_problem(method_of(options), {std::to_string(n), false, 1e-11}, data).max_error;
  const double fine =
      *solve_problem(method_of(options), {std::to_string(2 * n), false, 1e-11}, data).max_error;
  CHECK_NEAR(coarse / fine, 4, 0.1);
  // The wide stencil's error comes from its boundary closure alone, and is far below what one cycle leaves.
  if (!options.starts_with('['))
    CHECK(
        *solve_problem(method_of(options), {std::to_string(2 * n), false, 1e-11, 1, true}, data).max_error <=
        2 * fine);
}

TEST_CASE("conjugate gradients need a symmetric cycle, and speed it up", "[tasks]") {
  const auto iterations = [](const std::string& options, bool cg) {
    const Convergence run =
        solve_problem(method_of("anisotropic2d " + options), {.n = "64", .conjugate_gradients = cg}, {})
            .convergence;
    CHECK(run.converged);
    return run.iterations;
  };
  for (const std::string options :
       {"--smoother m9", "--smoother chebyshev:degree=3", "--smoother symmetric-gs",
        "--smoother red-black --post-smoother black-red --cycle W"})
    CHECK(iterations(options, true) < iterations(options, false));
  CHECK_REFUSED(iterations("--smoother gs", true), "not the pre-smoothing in reverse");
  CHECK_REFUSED(iterations("--post 0", true), "1 pre- and 0 post-sweeps");
  CHECK_REFUSED(iterations("--restriction injection", true), "transpose");
}

TEST_CASE("on periodic grids two grids converge as predicted, for every smoother", "[tasks]") {
  std::vector<std::string> methods{
      "upwind2d --smoother gs",
      "biharmonic2d --smoother jacobi",
      "laplace3d --smoother red-black",
      "laplace1d --smoother jacobi",
      "anisotropic2d --smoother jacobi --coarsening 1x2",
      "laplace2d --smoother jacobi --coarsening 4",
      "laplace2d --smoother gs --interpolation cell-centred --restriction cell-centred"};
  for (const NamedSmoother& smoother : named_smoothers()) {
    if (smoother.on_patches) continue;
    const bool in_3d = smoother.name == "m7" || smoother.name == "m19" || smoother.name == "m27";
    methods.push_back((in_3d ? "laplace3d" : "laplace2d") + (" --smoother " + smoother.name));
  }
  for (const std::string& options : methods) {
    INFO(options);
    const VerifyResult result = verify_method(
        method_of(options),
        {.n = options.starts_with("laplace3d") ? "24" : "48", .periodic = true, .max_iterations = 4096}, 1);
    CHECK_NEAR(result.measured.rate, result.predicted, 0.002);
    CHECK(result.agrees);
  }
}

TEST_CASE("on Dirichlet grids the paper's smoothers converge as predicted", "[tasks]") {
  for (const std::string options :
       {"laplace2d --smoother jacobi", "laplace2d --smoother m5-tw", "laplace2d --smoother vanka9",
        "laplace2d --smoother m5", "laplace2d --smoother m9", "fem2d --smoother m9-fem",
        "laplace3d --smoother jacobi", "laplace3d --smoother m7"}) {
    INFO(options);
    const VerifyResult result =
        verify_method(method_of(options),
                      {.n = options.starts_with("laplace3d") ? "32" : "128", .max_iterations = 4096}, 1);
    CHECK_NEAR(result.measured.rate, result.predicted, 0.01);
  }
}

TEST_CASE("ω and designs are found anew on levels that do not scale", "[tasks]") {
  const auto centres = [](const std::string& options) {
    std::vector<double> products;
    for (const Level& level : set_up_solver(method_of(options), {"64"}, 0).plan.method.hierarchy.levels)
      if (!level.pre.empty())
        products.push_back(
            level.pre[0][0].weight *
            (level.pre[0][0].as<StencilStage>()->inverse.scalar().at({}) * level.op.scalar().at({}))
                .to_double());
    return products;
  };
  CHECK_NEAR(centres("laplace2d").front(), centres("laplace2d").back(), 1e-15);
  for (const std::string options : {"shifted2d:sigma=1000", "shifted2d:sigma=1000 --smoother m9"})
    CHECK(std::abs(centres(options).front() - centres(options).back()) > 0.01);
}

}  // namespace
}  // namespace lfa::detail
