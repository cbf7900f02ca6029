// Cycles on many grids: the tree of blocks against dense eigenvalues, and against a dense search.
#include "lfa/fourier/plain.hpp"
#include "lfa/fourier/tree_landscape.hpp"
#include "lfa/model/error_operator.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {

TEST_CASE("the tree gives the radius and the norm of the stored symbol") {
  Random random(17);
  for (const char* options :
       {"--operator laplace2d --smoother red-black --omega 1.1,1.4:0.9,1 --levels 4",
        "--operator laplace3d --smoother m27 --levels 3 --cycle W",
        "--operator upwind2d:bx=3,by=1 --smoother gs --levels 4 --cycle F",
        "--operator rotated2d:eps=0.1,angle=30 --smoother ilu0 --coarse-operator galerkin --levels 4",
        "--operator anisotropic2d:eps=0.1 --smoother red-black --coarsening 1x2 --levels 5 --cycle F",
        "--operator laplace2d --smoother red-black-block --levels 3 --pre 2 --post 0",
        "--operator laplace1d --smoother red-black --coarsening 3 --levels 4",
        "--operator laplace2d --smoother jacobi --interpolation constant --restriction constant --levels 4",
        "--operator stokes2d --smoother schwarz:patch=vanka --omega 0.7 --levels 3",
        "--operator helmholtz2d:k=0.1 --smoother gs --levels 3"}) {
    INFO(options);
    Hierarchy hierarchy = hierarchy_of(options);
    for (Level& level : hierarchy.levels) level.correction_weight = random.uniform(0.8, 1.2);
    const Operator error = cycle_error(hierarchy);
    const SymbolPlan plan(error, error.node().period);
    for (const Measure measure : {Measure::radius, Measure::norm}) {
      const Landscape landscape = tree_landscape(hierarchy, cycle_pieces(hierarchy), measure, {});
      Frequency theta{};
      for (int axis = 0; axis < landscape.dimension; ++axis)
        theta[axis] = random.uniform(-1, 1) * landscape.base.high[axis];
      SymbolPlan::Workspace work;
      const Matrix& symbol = *plan.evaluate(theta, work);
      const double expected =
          measure == Measure::norm ? largest_singular_value(symbol) : largest_eigenvalue_modulus(symbol);
      for (const Symmetry& g : landscape.base.symmetries)
        CHECK_NEAR(landscape.height(g(theta)), expected, 1e-7 * std::max(1.0, expected));
    }
  }
}

TEST_CASE("a weight on the correction is the same on the fast path and the plain one") {
  Hierarchy hierarchy = hierarchy_of("--operator laplace2d --smoother m9");
  hierarchy.levels[0].correction_weight = 1.3;
  CHECK_NEAR(highest(cycle_landscape(hierarchy), {16, 0.5}).value,
             plain_spectral_radius(cycle_error(hierarchy), {16, 0.5}), 1e-10);
}

TEST_CASE("the supremum on many grids is no less than dense samples") {
  for (const auto& [options, samples, accuracy] :
       {std::tuple("--operator laplace3d --smoother m27 --levels 4", 8 * 16, 1e-6),
        {"--operator laplace2d --smoother gs --levels 5", 16 * 24, 1e-6},
        {"--operator laplace2d --smoother gs --levels 6", 32 * 12, 1e-3},
        {"--operator laplace2d --smoother red-black --omega 1.25 --levels 6 --cycle F", 32 * 16, 1e-3},
        {"--operator anisotropic2d:eps=0.3 --smoother m9 --levels 6", 32 * 16, 1e-3}}) {
    INFO(options);
    const Landscape landscape = cycle_landscape(hierarchy_of(options));
    const Peak peak = highest(landscape, {});
    const double sampled = highest(landscape, {samples, 0.25}).value;
    CHECK(peak.rough == (accuracy > 1e-6));
    CHECK(peak.value > sampled - accuracy);
    CHECK(peak.value < sampled + 0.005);
  }
}

}  // namespace lfa::detail
