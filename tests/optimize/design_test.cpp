#include <cmath>
#include <utility>

#include "tasks/design.hpp"

#include "lfa/fourier/factors.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/smoothers/published.hpp"
#include "optimize/design/stencil_search.hpp"
#include "tasks/analyze.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

DesignResult design_of(const std::string& options, const DesignOptions& how) {
  return design_method(method_of(options), how);
}

TEST_CASE("design rediscovers the published stencils from the operator and the pattern", "[optimize]") {
  for (const PublishedStencil& entry : published_stencils()) {
    if (entry.name == "m5-tw" || entry.name == "vanka9") continue;  // these are not optimal
    INFO(entry.name);
    const DesignResult result =
        design_of(entry.designed_for, {std::to_string(entry.stencil().entries().size())});
    REQUIRE(result.stencils.integers.size() == 1);
    CHECK(ratio(result.stencils.integers[0].scalar(), entry.stencil()).has_value());
    CHECK_NEAR(result.smoothing.value,
               analyze_method({.op = entry.designed_for, .smoother = entry.name}).smoothing.value, 1e-11);
  }
}

TEST_CASE("convex designs reach independently computed optima, and their bounds meet", "[optimize]") {
  const auto [options, pattern, expected] = GENERATE(table<std::string, std::string, double>(
      {{"laplace2d", "21", 0.041655831709},
       {"laplace2d", "box:2", 0.041103394497},
       {"[-1 -4 -1; -4 20 -4; -1 -4 -1]", "9", 0.090120207093},
       {"anisotropic2d:eps=0.1", "9", 0.704251389802},
       {"anisotropic2d:eps=0.25..1", "9", 0.654366674441},
       {"[0 -1 0; -4 8 -1; 0 -2 0]", "9", 0.295902532102},
       {"[0 1 0; 1 -4 1; 0 1 0] --h 1/64", "[0 1 0; 1 1 1; 0 1 0]", 9.0 / 41}}));
  INFO(options);
  const DesignResult result = design_of(options, {pattern});
  CHECK_NEAR(result.smoothing.value, expected, 1e-6);
  CHECK_NEAR(*result.stencils.lower_bound, result.smoothing.value, 1e-9);
  CHECK(result.stencils.optimal);
}

TEST_CASE("the bounds meet on random operators, symmetric or not", "[optimize]") {
  Random random(5);
  for (int trial = 0; trial < 16; ++trial) {
    const std::string op = to_string(random_operator(random, trial < 14 ? 2 : 3, trial % 2 == 0));
    INFO(op);
    const DesignResult result = design_of(op, {trial < 14 ? std::array{"5", "9", "13"}[trial % 3] : "7"});
    CHECK_NEAR(*result.stencils.lower_bound, result.smoothing.value, 1e-9);
  }
}

TEST_CASE("a robust design holds across its ranges, also for an angle", "[optimize]") {
  const DesignResult result = design_of("rotated2d:eps=0.3..0.6,angle=0..70", {"9"});
  CHECK_NEAR(*result.stencils.lower_bound, result.smoothing.value, 1e-7);
  Random random(6);
  for (int trial = 0; trial < 20; ++trial) {
    const Method method{.op = "rotated2d:eps=" + std::to_string(random.uniform(0.3, 0.6)) +
                              ",angle=" + std::to_string(random.uniform(0, 70)),
                        .smoother = to_string(result.stencils.sweeps[0].scalar()),
                        .omega = "1"};
    CHECK(analyze_method(method).smoothing.value <= result.smoothing.value + 1e-9);
  }
}

TEST_CASE("designs for the cycle beat the convex optimum", "[optimize]") {
  CHECK(design_of("laplace2d --post 0", {"9", "two-grid"}).convergence.value <= 0.16202);
  CHECK(design_of("laplace2d", {"9", "two-grid"}).convergence.value <= 0.076);
  const DesignResult distinct = design_of("laplace3d", {"7", "two-grid", true});
  CHECK(distinct.convergence.value <= 0.1145);
  CHECK(distinct.notes.at(0).find("amplifies") != std::string::npos);
  CHECK(!distinct.stencils.optimal);
  for (const std::string options :
       {"laplace2d --levels 3", "laplace2d --coarsening 3 --coarse-operator galerkin",
        "--method elasticity.toml"})
    CHECK(design_of(options, {"5", "two-grid"}).convergence.value <
          design_of(options, {"5"}).convergence.value);
  // Two different Jacobi weights are Chebyshev's polynomial.
  CHECK_NEAR(design_of("laplace2d", {"1", "smoothing", true}).smoothing.value, std::sqrt(9.0 / 41), 1e-6);
  const auto sweeps = design_of("laplace2d --pre 2 --post 2", {"5", "two-grid", true, true}).stencils.sweeps;
  CHECK((sweeps[0] == sweeps[3] && sweeps[1] == sweeps[2] && sweeps[0] != sweeps[1]));
}

TEST_CASE("a block stencil beats collective Jacobi on elasticity", "[optimize]") {
  const DesignResult result = design_of("--method elasticity.toml", {"9"});
  CHECK(result.smoothing.value < 0.4);
  CHECK_NEAR(*result.jacobi_factor, 7.0 / 9, 1e-7);
}

TEST_CASE("rounding stays within its loss, and a larger loss gives smaller integers", "[optimize]") {
  const double best = design_of("laplace2d", {"21"}).smoothing.value;
  Rational before = 1000000;
  for (const double loss : {0.01, 0.1, 1.0}) {
    const DesignResult result = design_of("laplace2d", {.pattern = "21", .round = loss});
    CHECK(result.smoothing.value <= best * (1 + loss) + 1e-12);
    CHECK(std::exchange(before, largest_entry(result.stencils.integers[0].scalar())) >
          largest_entry(result.stencils.integers[0].scalar()));
  }
  CHECK(design_of("laplace2d", {.pattern = "5", .round = 1e-4}).stencils.integers[0].scalar().at({}) == 6);
}

TEST_CASE("the analytic gradient matches differences", "[optimize]") {
  const Grid grid{2};
  const Operator a("upwind2d", grid);
  const Operator s = identity(grid) - parameter_times(0, a) -
                     inverse(identity(grid) + parameter_times(1, adjoint(parameter_times(0, a)))) * red(grid);
  const SymbolPlan plan(s * s, {2, 2, 1});
  SymbolPlan::Workspace work;
  for (const auto leading : {leading_eigenvalues, leading_singular_values}) {
    const auto value = [&](const std::vector<double>& x) {
      return leading(*plan.evaluate({0.4, -0.9, 0}, work, x), 1).front();
    };
    const std::vector x{0.2, 0.3};
    std::vector<double> gradient(2);
    plan.gradient(work, value(x), x, gradient);
    CHECK_NEAR(gradient[0], (value({0.2 + 1e-6, 0.3}).value - value({0.2 - 1e-6, 0.3}).value) / 2e-6, 1e-6);
    CHECK_NEAR(gradient[1], (value({0.2, 0.3 + 1e-6}).value - value({0.2, 0.3 - 1e-6}).value) / 2e-6, 1e-6);
  }
}

TEST_CASE("no nearby weight beats the tuned one", "[optimize]") {
  for (const std::string options : {"laplace2d --smoother m9 --post 0", "upwind2d --smoother jacobi",
                                    "laplace2d --smoother red-black", "anisotropic2d --smoother gs"})
    for (const bool cycle : {false, true}) {
      INFO(options << ' ' << cycle);
      const auto factor = [&](const AnalysisResult& result) {
        return (cycle ? result.convergence : result.smoothing).value;
      };
      const AnalysisResult best =
          analyze_method(method_of(options + (cycle ? " --omega opt-two-grid" : " --omega opt")));
      for (const double change : {0.9, 0.999, 1.001, 1.1})
        CHECK(factor(best) <= factor(analyze_method(method_of(options + " --omega " +
                                                              std::to_string(change * best.method.omega)))) +
                                  1e-7);
    }
  // On 64 samples the worst frequency is missed, and the best weight moves.
  const Method m9 = method_of("laplace2d --smoother m9 --post 0 --omega opt-two-grid");
  CHECK_NEAR(analyze_method(m9).convergence.value, 0.163829, 1e-6);
  CHECK_NEAR(analyze_method(m9, {{64}}).method.omega, 0.158293, 1e-6);
}

TEST_CASE("Chebyshev takes stated bounds, and of equal smoothing factors the best cycle", "[optimize]") {
  const auto analysis = [](const std::string& smoother) {
    return analyze_method(method_of("laplace2d --smoother chebyshev:degree=3," + smoother));
  };
  const AnalysisResult stated = analysis("lower=0.2,upper=2.2");
  CHECK_NEAR(stated.convergence.value, 0.0911632, 2e-6);
  CHECK(stated.method.omega == 1);
  CHECK_NEAR(analysis("upper=2.2,ratio=11").convergence.value, stated.convergence.value, 1e-9);
  CHECK_NEAR(analysis("ratio=10").method.interval->low, 0.2, 1e-12);
  CHECK_NEAR(analysis("base=(spai:pattern=1)").smoothing.value, 27.0 / 365, 1e-9);
  const AnalysisResult fourth = analysis("kind=4");
  CHECK(fourth.convergence.value <= 0.0755);
  CHECK(fourth.smoothing.value <= analysis("kind=4,upper=2").smoothing.value + 1e-9);
  CHECK_REFUSED(analysis("lower=3,upper=2"), "is empty");
  CHECK_REFUSED(analysis("kind=4,ratio=3"), "takes only upper");
}

TEST_CASE("an operator that is not h-elliptic has no design", "[optimize]") {
  CHECK_THROWS_AS(design_of("anisotropic2d:eps=0", {"9"}), NoSolution);
}

}  // namespace
}  // namespace lfa::detail
