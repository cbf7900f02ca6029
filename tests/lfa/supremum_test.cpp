#include <fmt/format.h>

#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/operator.hpp"
#include "tasks/analyze.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

AnalysisResult analysed(const std::string& options, bool norm = false) {
  return analyze_method(method_of(options), {.norm = norm});
}

/// The largest height at random frequencies of every scale, at every distance from the line along `weak`.
Peak sample_near_line(const Landscape& landscape, double weak, Random& random, int count) {
  Peak best;
  for (int i = 0; i < count; ++i) {
    const double r = std::pow(10, random.uniform(-4.5, 0.2));
    const double angle = weak + (i % 2 == 0 ? 1 : -1) * std::pow(10, random.uniform(-5, 0.2));
    const Frequency theta{r * std::cos(angle), r * std::sin(angle),
                          landscape.dimension == 3 ? r * std::pow(10, random.uniform(-5, 0)) : 0};
    if (const double value = landscape.height(theta); value > best.value) best = {value, theta};
  }
  return best;
}

TEST_CASE("no sample of a nearly singular method exceeds its supremum", "[lfa]") {
  Random random(12);
  const std::array smoothers{"ilu0",      "jacobi --omega 0.8", "gs", "line-gs:axis=y", "zebra:axis=x",
                             "red-black", "alternating-zebra"};
  for (int trial = 0; trial < 42; ++trial) {
    const double eps = std::pow(10, random.uniform(-8, -1.5));
    const int degrees = trial % 5 == 0 ? 45 * random.integer(0, 3) : random.integer(0, 179);
    double weak = degrees * pi / 180;
    std::string options = fmt::format("rotated2d:eps={:.2e},angle={}", eps, degrees);
    if (trial % 4 == 1) {
      options = fmt::format("upwind2d:eps={:.2e},bx={:.3f},by={:.3f}", eps, std::cos(weak), std::sin(weak));
      weak += pi / 2;
    }
    options += fmt::format(" --smoother {} --coarsening {}{}", smoothers[trial % 7], trial % 3 == 0 ? 3 : 2,
                           trial % 6 == 4 ? " --coarse-operator galerkin" : "");
    INFO(options);
    const Landscape landscape =
        cycle_landscape(hierarchy_of(options), trial % 8 == 2 ? Measure::norm : Measure::radius);
    const auto [supremum, where, at_least, over_a_zero, rough] = highest(landscape, {});
    const Peak sample = sample_near_line(landscape, weak, random, 6000);
    INFO(sample.theta[0] << ", " << sample.theta[1]);
    CHECK(sample.value <= supremum + 2e-6 * std::max(1.0, supremum));
    CHECK(supremum <= landscape.height(where) * (1 + 1e-6));
  }
}

TEST_CASE("ridges beside the origin are found", "[lfa]") {
  // By mpmath with 40 digits, and by samples in NumPy.
  CHECK_NEAR(analysed("rotated2d:eps=1e-6,angle=139 --smoother ilu0 --coarsening 3").convergence.value,
             0.205626955, 1e-8);
  const Peak norm = *analysed("rotated2d:eps=1e-6,angle=30 --omega 0.8", true).norm;
  CHECK((norm.value >= 118500 && norm.value < 120000 && !norm.at_least));
  CHECK_NEAR(analysed("[-0.50001 0.00002 0.49999] --omega 1e-5 --post 0 --coarse-operator galerkin")
                 .convergence.value,
             24999, 1);
  // Here the pivot is smaller than the two entries beside it together, so that L has a zero.
  CHECK(std::isinf(analysed("[0 0.399 0; 0.399 0.004 -0.401; 0 -0.401 0] --smoother ilu0").smoothing.value));
}

TEST_CASE("a coarse symbol that changes sign is a pole, at any scale and on both paths", "[lfa]") {
  for (const std::string options :
       {"shifted2d:sigma=-39.34 --h 1/64 --smoother red-black", "shifted2d:sigma=-1e-5",
        "shifted2d:sigma=-1e-10 --smoother gs",
        "shifted3d:sigma=-1e-4 --smoother red-black --coarse-operator galerkin",
        "[-1/h^2 2/h^2-3 -1/h^2] --h 1/1000", "rotated2d:eps=-1e-5,angle=20",
        "shifted2d:sigma=-1e-3 --levels 3", "[0 -1 0; -1.01 3.99 -0.99; 0 -1 0]"}) {
    INFO(options);
    const AnalysisResult result = analysed(options);
    CHECK(std::isinf(result.convergence.value));
    CHECK(contains(join(result.notes, ""), "has a pole at θ = ("));
  }
  const Frequency theta = analysed("shifted2d:sigma=-1e-4").convergence.theta;
  CHECK_NEAR(std::hypot(theta[0], theta[1]), 0.01, 1e-6);
}

TEST_CASE("a zero that the numerator shares is no pole", "[lfa]") {
  CHECK_NEAR(analysed("anisotropic2d:eps=0 --omega 0.8").convergence.value, 1, 1e-6);
  const Operator a("shifted2d:sigma=-1/2", Grid{2});
  CHECK_NEAR(spectral_radius(0.5 * inverse(a) * a), 0.5, 1e-6);
}

TEST_CASE("what double precision cannot resolve is at least its value", "[lfa]") {
  const AnalysisResult result = analysed("shifted2d:sigma=-1e-17");
  CHECK((result.convergence.at_least || std::isinf(result.convergence.value)));
  CHECK(!analysed("shifted2d:sigma=1e-8").convergence.at_least);
}

}  // namespace
}  // namespace lfa::detail
