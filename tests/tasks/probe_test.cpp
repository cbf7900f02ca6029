#include "api/lfa_design.hpp"
#include "tests/support/catch.hpp"

namespace lfa {
namespace {

TEST_CASE("a function in C++ is probed", "[tasks]") {
  const auto backward_sor = [](std::span<double> u, std::span<const double> f) {
    for (std::size_t i = u.size(); i-- > 0;)
      u[i] += 1.1 / 2 * (f[i] - 2 * u[i] + (i > 0 ? u[i - 1] : 0) + (i + 1 < u.size() ? u[i + 1] : 0));
  };
  const Probe sweep = probe(backward_sor, {.shape = "101", .sweep = true});
  CHECK_NEAR(sweep.omega.value_or(0), 1.1, 1e-6);
  CHECK_NEAR(sweep.smoothing_factor.value_or(0),
             analyze({.op = "laplace1d", .smoother = "gs", .omega = "1.1"}).smoothing_factor, 1e-6);
  const Probe cycle = probe(backward_sor, {.shape = "101"});
  CHECK((cycle.cause == "coarsest-grid" && cycle.rate > 0.99 && !cycle.is_symmetric));
}

}  // namespace
}  // namespace lfa
