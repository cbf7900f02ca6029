#include <cmath>

#include "lfa/fourier/factors.hpp"
#include "lfa/fourier/plain.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/operator.hpp"
#include "tasks/analyze.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

AnalysisResult analysis_of(const std::string& options, const AnalysisOptions& how = {}) {
  return analyze_method(method_of(options), how);
}

TEST_CASE("a symbol is the sum of its exponentials, and keeps its digits near zero", "[lfa]") {
  Random random(1);
  for (int trial = 0; trial < 30; ++trial) {
    const int dimension = 1 + trial % 3;
    Stencil stencil(dimension);
    for (int i = 0; i < 12; ++i)
      stencil.add(times(on_axes(dimension, 1, 0),
                        {random.integer(-6, 6), random.integer(-3, 3), random.integer(-2, 2)}),
                  random.integer(-9, 9));
    const Frequency theta{random.uniform(-4, 4), random.uniform(-4, 4), random.uniform(-4, 4)};
    Complex expected;
    for (const auto& [o, value] : stencil.entries())
      expected += value.to_double() * std::polar(1.0, o[0] * theta[0] + o[1] * theta[1] + o[2] * theta[2]);
    CHECK(std::abs(Symbol(stencil)(theta) - expected) < 1e-10);
  }
  CHECK_NEAR(Symbol(hierarchy_of("biharmonic2d").levels[0].op.scalar())({3e-8, 4e-8, 0}).real() / 625e-32, 1,
             1e-12);
}

TEST_CASE("the tuned paths agree with the plain one, and the supremum lies above every sample", "[lfa]") {
  Random random(2);
  const std::array smoothers{
      "jacobi", "gs", "spai", "red-black", "vanka", "line-jacobi --omega 0.7", "chebyshev:degree=3"};
  for (int trial = 0; trial < 42; ++trial) {
    const int dimension = trial % 6 == 5 ? 3 : (trial % 6 == 0 && trial % 7 != 5 ? 1 : 2);
    const std::string options = to_string(random_operator(random, dimension, trial % 4 != 1)) +
                                " --smoother " + smoothers[trial % 7] + " --pre " +
                                std::to_string(random.integer(1, 3)) +
                                (dimension < 3 && trial % 5 == 0 ? " --coarsening 3" : "") +
                                (trial % 3 == 0 ? " --coarse-operator galerkin" : "");
    INFO(options);
    const Hierarchy hierarchy = hierarchy_of(options);
    const Landscape cycle = cycle_landscape(hierarchy);
    const Sampling sampling{12, trial % 2 == 0 ? 0 : 0.3};
    CHECK_NEAR(highest(cycle, sampling).value, plain_spectral_radius(cycle_error(hierarchy), sampling), 1e-8);
    const Sampling dense{std::array{6000, 240, 36}[dimension - 1], 0};
    for (const auto& [landscape, tolerance] :
         {std::pair(cycle, 1e-6), std::pair(smoothing_landscape(hierarchy.levels[0]), 1e-10)}) {
      const double supremum = highest(landscape, {}).value;
      CHECK(supremum >= highest(landscape, dense).value - tolerance);
      CHECK(supremum <= highest(landscape, dense).value + (dimension == 3 ? 0.05 : 0.01));
    }
  }
}

TEST_CASE("classical smoothing factors", "[lfa]") {
  const auto [options, expected] = GENERATE(
      table<std::string, double>({{"laplace2d --smoother gs", 0.5},
                                  {"laplace3d --smoother gs", (4 + std::sqrt(5.0)) / 11},
                                  {"laplace2d --smoother red-black --post 0", 0.25},
                                  {"laplace3d --smoother red-black --post 0", 4.0 / 9},
                                  {"laplace2d --smoother spai:pattern=5 --omega 1", 21.0 / 61},
                                  {"laplace2d --smoother vanka", 7.0 / 25},
                                  {"anisotropic2d:eps=0.01 --smoother line-gs:axis=y", 1 / std::sqrt(5.0)},
                                  {"laplace2d --smoother chebyshev:degree=3", 27.0 / 365},
                                  {"laplace1d", 1.0 / 3},
                                  {"fem2d --smoother m9-fem --omega 1", 19.0 / 17},
                                  {"laplace2d --smoother m5-tw --omega 1", 21.0 / 61},
                                  {"laplace2d --coarsening 3", 7.0 / 9},
                                  {"biharmonic2d", 15.0 / 17}}));
  INFO(options);
  CHECK_NEAR(analysis_of(options).smoothing.value, expected, 1e-10);
}

TEST_CASE("sampled factors match those of LFA Lab 0.4.0", "[lfa]") {
  const auto [options, samples, radius, norm] = GENERATE(table<std::string, int, double, double>(
      {{"laplace2d --smoother gs", 64, 0.1924151468, 0.2026436004},
       {"laplace3d --smoother red-black", 16, 0.1789569599, 0.3336741809},
       {"laplace2d --smoother block-jacobi:size=2x2 --omega 0.8", 64, 0.323343415, 0.3235677049},
       {"laplace2d --smoother red-black-block:size=2x2 --post 0", 64, 0.0879031025, 0.4362320756},
       {"laplace2d --smoother red-black --levels 4", 64, 0.1102192066, 0.1602870046},
       {"laplace2d --pre 2 --post 2 --omega 0.9 --coarsening 3", 54, 0.4060003047, 0.4060576636},
       {"anisotropic2d:eps=0.01 --omega 2/3 --coarsening 1x2 --coarse-operator galerkin", 64, 0.1155182574,
        0.3317854352}}));
  const AnalysisResult result = analysis_of(options, {{samples, 0.5}, true});
  CHECK_NEAR(result.convergence.value, radius, 1e-8);
  CHECK_NEAR(result.norm->value, norm, 1e-8);
}

TEST_CASE("systems give their known factors", "[lfa]") {
  CHECK_NEAR(
      analysis_of("--method biharmonic.toml --coarse-operator galerkin", {{64, 0.5}}).convergence.value,
      0.358844570, 1e-8);
  CHECK_NEAR(analysis_of("--method stokes-distributive.toml").smoothing.value, 0.5, 1e-6);
  const AnalysisResult tuned = analysis_of("--method stokes-braess-sarazin.toml", {.objective = "smoothing"});
  CHECK_NEAR(tuned.smoothing.value, 0.6, 1e-5);
  CHECK(analysis_of("--method jump.toml").convergence.value < 0.1);
  CHECK(analysis_of("--method jump.toml --interpolation linear").convergence.value > 0.3);
}

TEST_CASE("limits at zero, narrow ridges and poles are found", "[lfa]") {
  // Along its characteristics, first-order upwinding is corrected by one half only.
  CHECK_NEAR(analysis_of("upwind2d:eps=0,bx=1,by=3/10 --smoother jacobi --omega 0.6 --pre 20 --post 20")
                 .convergence.value,
             0.5, 1e-5);
  CHECK(std::isinf(analysis_of("shifted2d:sigma=-1/4").convergence.value));
  CHECK(std::isinf(analysis_of("laplace2d --restriction injection", {.norm = true}).norm->value));
  // The highest peak of this stencil lies beside a nearly level ridge, and is no local maximum of the grid.
  const std::string near_optimal =
      "[5 18 5; 18 36 18; 5 18 5 | 18 36 18; 36 296 36; 18 36 18 | 5 18 5; 18 36 18; 5 18 5]";
  CHECK(analysis_of("mehrstellen3d --omega 27/30386 --smoother " + near_optimal).smoothing.value > 0.09013);
  CHECK(*analysis_of("[-1 0 -1; 0 4 0; -1 0 -1]").h_ellipticity == 0);
  CHECK_NEAR(*analysis_of("laplace3d").h_ellipticity, 1.0 / 6, 1e-12);
}

TEST_CASE("the operator algebra reads like the formula, and names both sides of a mismatch", "[lfa]") {
  const Grid fine{2};
  const Grid coarse = fine.coarsened();
  const Operator a("laplace2d", fine);
  const Operator unit = identity(fine);
  const Operator p = interpolation(coarse, fine);
  const Operator r = restriction(fine, coarse);
  const Operator gs = unit - inverse(diagonal(a) + lower(a)) * a;
  CHECK_NEAR(smoothing_factor(gs), 0.5, 1e-9);
  CHECK_NEAR(
      spectral_radius(gs * (unit - p * inverse(Operator("laplace2d", coarse)) * r * a) * gs, {64, 0.5}),
      0.1924151468, 1e-9);
  CHECK(spectral_norm(p * (adjoint(p) - 4 * r)) < 1e-14);
  const Operator sweep = (unit - 0.25 * black(fine) * a) * (unit - 0.25 * red(fine) * a);
  CHECK(spectral_norm(sweep - smoother(a, "red-black")) < 1e-14);
  const Operator system = block({{a, unit}, {0 * unit, a}}, {"u", "v"});
  CHECK(spectral_norm(component(system, "u", "v") - unit) == 0);
  CHECK_REFUSED(a * r, "spacing 1x1 with field u, but the right one gives the 2D grid of spacing 2x2");
  CHECK_REFUSED(a + system, "fields u, v");
  CHECK_REFUSED(inverse(p), "cannot invert");
  CHECK_REFUSED(analysis_of("laplace3d --levels 8"), "the limit is 7 grid");
}

}  // namespace
}  // namespace lfa::detail
