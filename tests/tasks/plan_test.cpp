#include "tasks/solver/plan.hpp"

#include "tasks/solver/coefficient.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

Plan plan_of(Method method, const SolverOptions& options, const std::string& coefficient = "",
             int attempt = 0) {
  if (!coefficient.empty()) method.coefficient = {coefficient};
  SolverRequest request = solver_request(method, options);
  request.problem.h = request.box.mesh();
  return plan_for(
      request,
      box_problem(request.problem, request.box, options, sample_coefficient(request.problem, request.box)),
      attempt);
}

/// The kind of level, the precision, and a letter for each coarse grid.
std::string outline(const Plan& plan) {
  std::string text = plan.kind == LevelKind::assembled
                         ? "assembled "
                         : (plan.precision == Precision::single ? "single " : "double ");
  for (std::size_t i = 1; i < plan.grids.size(); ++i) text += "hba"[static_cast<int>(plan.grids[i].kind)];
  return text;
}

TEST_CASE("a plan takes the grids of the analysis where they nest, and else halves", "[tasks]") {
  const auto of = [](const std::string& method, const SolverOptions& options) {
    return outline(plan_of(method_of(method), options));
  };
  CHECK(of("laplace2d", {"512"}) == "single hhhhhhh");
  CHECK(of("laplace2d", {"64"}) == "double hhhh");
  CHECK(of("laplace2d", {.n = "512", .bc = "neumann,periodic"}) == "single hhhhhhh");
  CHECK(of("laplace2d", {"404"}) == "single hhbbb");
  CHECK(of("laplace2d", {"511"}) == "single bbbbbb");
  CHECK(of("laplace2d", {.n = "512", .grid = "cell"}) == "single bbbbbb");
  CHECK(of("laplace2d --levels 2", {"2048"}) == "double hhhhhhhhh");
  CHECK(of("laplace1d", {"1048576"}).starts_with("double"));
  CHECK(of("anisotropic2d --smoother zebra:axis=y", {"512"}) == "single hhhhhhh");
  CHECK(of("laplace2d --coarsening 3", {"81"}) == "assembled hhh");
  CHECK(of("biharmonic2d", {"32"}) == "assembled hhh");
}

TEST_CASE("black-box grids drop a Dirichlet end, or else the two ends in turn", "[tasks]") {
  const Plan plan = plan_of(method_of("laplace2d"),
                            {.n = "256", .grid = "cell", .bc = "neumann,neumann,dirichlet,neumann"});
  for (int i = 1; i < std::ssize(plan.grids); ++i) CHECK(plan.grids[i].start == Offset{1 - i % 2, 0, 1});
}

TEST_CASE("auto keeps a constant cross on large black-box grids, unless the cycle must be symmetric",
          "[tasks]") {
  const auto keeps_cross = [](const std::string& method, const SolverOptions& options) {
    return plan_of(method_of(method), options).grids.back().keeps_cross;
  };
  CHECK(keeps_cross("laplace2d --smoother auto", {"511"}));
  CHECK(!keeps_cross("laplace2d --smoother auto", {"127"}));
  CHECK(!keeps_cross("laplace2d --smoother auto", {.n = "511", .conjugate_gradients = true}));
  CHECK(!keeps_cross("laplace2d --smoother auto --coarse-operator galerkin", {"511"}));
  CHECK(!keeps_cross("laplace2d --smoother red-black", {"511"}));
  CHECK(!keeps_cross("fem2d --smoother auto", {"511"}));
}

TEST_CASE("a plan aggregates under a coefficient, and has sturdier grids to fall back on", "[tasks]") {
  const Method method = method_of("diffusion2d");
  const SolverOptions options{.n = "512", .conjugate_gradients = true, .grid = "cell"};
  const Plan first = plan_of(method, options, "1+999*(x>0.4)");
  CHECK((outline(first) == "single aabbbb" && first.slowest_rate < 1));
  const Plan second = plan_of(method, options, "1+999*(x>0.4)", 1);
  CHECK((outline(second) == "single bbbbbb" && second.slowest_rate > first.slowest_rate));
  CHECK(outline(plan_of(method, {.n = "512", .grid = "cell"}, "1+x")) == "single bbbbbb");
  const SolverOptions cube{.n = "64", .conjugate_gradients = true, .grid = "cell"};
  CHECK(outline(plan_of(method_of("diffusion3d"), cube, "1+x")) == "single aaaa");
}

TEST_CASE("a plan takes double precision for a large good conductor, and for GMRES", "[tasks]") {
  const Method method = method_of("diffusion2d");
  const SolverOptions options{.n = "512", .conjugate_gradients = true, .grid = "cell"};
  CHECK(outline(plan_of(method, options, "1+1e5*(x>0.4)")) == "single aabbbb");
  CHECK(outline(plan_of(method, options, "1+1e7*(x>0.4)")) == "double aabbbb");
  CHECK(outline(plan_of(method, options, "1+1e5*(x>0.4)", 1)) == "single bbbbbb");
  CHECK(outline(plan_of(method, options, "1+1e9*(x>0.4)", 1)) == "double bbbbbb");
  const std::string peak = "1+1e7*((x-0.5)^2+(y-0.5)^2<1e-4)";
  CHECK(outline(plan_of(method, options, peak)) == "single aabbbb");
  CHECK(outline(plan_of(method, options, peak, 1)) == "double bbbbbb");
  CHECK(outline(plan_of(method, options, "1e-7+((x-0.5)^2+(y-0.5)^2>1e-5)")) == "single aabbbb");
  CHECK(outline(plan_of(method, options, "1e-7+((x-0.5)^2>1e-5)")) == "double aabbbb");
  CHECK(outline(plan_of(method, options, "1e-9+((y-0.5)^2>1e-5)")) == "double aabbbb");
  CHECK(outline(plan_of(method, {.n = "512", .grid = "cell", .gmres = true}, "1+x")) == "double aabbbb");
}

TEST_CASE("auto starts with what suits a flow or waves, and a stated smoother is not watched", "[tasks]") {
  CHECK(plan_of(method_of("upwind2d:bx=50 --smoother auto"), {"64"}).choice.ends_with("galerkin"));
  const Plan waves = plan_of(method_of("helmholtz2d:k=20 --smoother auto"), {"128"});
  CHECK((waves.levels == 4 && waves.krylov == Krylov::gmres));
  CHECK(plan_of(method_of("laplace2d --smoother auto"), {"64"}, "", 2)
            .choice.starts_with("--smoother alternating-zebra"));
  CHECK(std::isinf(plan_of(method_of("laplace2d --smoother gs"), {"64"}).slowest_rate));
}

TEST_CASE("labels do not steer a plan", "[tasks]") {
  SolverRequest request = solver_request(method_of("laplace2d --smoother auto"), {"101"});
  const DiscreteProblem discrete = box_problem(request.problem, request.box, request.options, nullptr);
  const Plan plain = plan_for(request, discrete);
  request.problem.labels = {"a", "b", "c", "d", "e", "f", "g", true, true, true, true};
  const Plan relabelled = plan_for(request, discrete);
  CHECK((outline(relabelled) == outline(plain) && relabelled.choice == plain.choice));
}

}  // namespace
}  // namespace lfa::detail
