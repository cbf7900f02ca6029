#include "tests/support/real_space.hpp"

#include <cmath>
#include <filesystem>

#include "lfa/fourier/factors.hpp"
#include "lfa/fourier/plain.hpp"
#include "lfa/gallery/transfers.hpp"
#include "lfa/input/read_smoother.hpp"
#include "lfa/model/error_operator.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

/// Eigenvalues of defective matrices are ill-conditioned one by one, so the spectra are compared by their
/// power sums, and by their radii.
void check_spectrum(const std::string& options, int n) {
  INFO(options);
  const Hierarchy hierarchy = hierarchy_of(options);
  const Matrix real = iteration_matrix(hierarchy, n, Boundary::antiperiodic);
  const Vector expected = eigenvalues(real);
  const Vector found = plain_spectrum(cycle_error(hierarchy), {n, 0.5});
  REQUIRE(found.size() == expected.size());
  const double radius = largest_eigenvalue_modulus(real);
  const double scale = radius > 1e-12 ? radius : 1;  // an exact method has only rounding errors
  for (int exponent = 1; exponent <= 6; ++exponent) {
    Complex difference;
    for (std::size_t i = 0; i < found.size(); ++i)
      difference += std::pow(found[i] / scale, exponent) - std::pow(expected[i] / scale, exponent);
    CHECK(std::abs(difference) < 1e-9);
  }
  CHECK_NEAR(highest(cycle_landscape(hierarchy), {n, 0.5}).value, radius, 1e-7 * std::max(radius, 1.0));
  CHECK_NEAR(highest(cycle_landscape(hierarchy, Measure::norm), {n, 0.5}).value, largest_singular_value(real),
             1e-9 * std::max(radius, 1.0));
}

TEST_CASE("every smoother has the spectrum of its real iteration matrix", "[lfa]") {
  for (const NamedSmoother& smoother : named_smoothers()) {
    if (smoother.on_patches) continue;
    const bool in_3d = smoother.name == "m7" || smoother.name == "m19" || smoother.name == "m27";
    check_spectrum((in_3d ? "laplace3d" : "laplace2d") + (" --smoother " + smoother.name), in_3d ? 4 : 8);
    if (!in_3d)
      check_spectrum("[-1 -2 0; -5 14 -1; -1 -3 -1] --omega 0.7 --pre 1 --post 0 --smoother " + smoother.name,
                     8);
  }
  for (const char* smoother : {"red-black", "gs", "zebra:axis=z", "line-gs:axis=y", "ilu0", "multicolor",
                               "block-jacobi:size=2x1x2 --omega 0.8", "vanka"})
    check_spectrum(std::string("anisotropic3d --smoother ") + smoother, 4);
  check_spectrum("laplace2d --smoother chebyshev:degree=3,kind=4,base=m9 --omega 1", 8);
  check_spectrum("[0 -1 0; -9 12 -1; 0 -1 0] --smoother chebyshev:degree=3,roots=complex --omega 0.9", 8);
  check_spectrum("laplace2d --smoother gs --post-smoother m9 --pre 2", 8);
  check_spectrum("biharmonic2d --smoother multicolor", 12);
  check_spectrum("laplace1d --smoother block-jacobi:size=3", 24);
}

TEST_CASE("every transfer, coarsening and cycle has the spectrum of its real iteration matrix", "[lfa]") {
  for (const NamedTransfer& transfer : named_transfers())
    for (const std::string coarse : {"galerkin", "rediscretize"}) {
      const std::string method = "anisotropic2d:eps=0.5 --coarse-operator " + coarse;
      if (transfer.name != "transpose") check_spectrum(method + " --interpolation " + transfer.name, 8);
      if (transfer.name != "operator-dependent")
        check_spectrum(method + " --smoother gs --restriction " + transfer.name, 8);
    }
  check_spectrum("upwind2d --interpolation [0 1 1; 1 2 1; 1 1 0]/2 --restriction [0 0 0; 1 2 1; 0 0 0]/4", 8);
  for (const std::string coarsening : {"3", "4", "1x2", "3x2"})
    check_spectrum("rotated2d --smoother red-black --coarsening " + coarsening, 12);
  for (const std::string cycle : {"V", "W", "F"}) {
    check_spectrum("laplace2d --smoother red-black --levels 3 --cycle " + cycle, 8);
    check_spectrum("laplace1d --levels 5 --coarse-operator galerkin --cycle " + cycle, 32);
  }
}

TEST_CASE("every example has the spectrum of its real iteration matrix", "[lfa]") {
  int count = 0;
  for (const auto& file : std::filesystem::directory_iterator(LFA_SOURCE "/examples")) {
    if (file.path().extension() != ".toml") continue;
    ++count;
    for (const std::string coarse : {"", " --coarse-operator galerkin --levels 3"})
      check_spectrum("--method " + file.path().filename().string() + coarse,
                     file.path().stem() == "smoothed-aggregation" ? 9 : 8);
  }
  CHECK(count >= 5);
  for (const std::string smoother :
       {"jacobi", "gs", "red-black", "collective-red-black", "vanka", "spai", "zebra", "chebyshev"})
    check_spectrum("--method elasticity.toml --omega 0.8 --smoother " + smoother, 4);
}

}  // namespace
}  // namespace lfa::detail
