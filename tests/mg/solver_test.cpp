#include <algorithm>

#include "lfa/numerics/targets.hpp"
// That chooses the instruction sets.
#include <hwy/targets.h>

#include "lfa/core/parallel.hpp"
#include "lfa/input/read_smoother.hpp"
#include "tasks/solver/solver_setup.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"
#include "tests/support/real_space.hpp"

namespace lfa::detail {
namespace {

/// The iterate after some cycles on random data, on levels of this kind.
std::vector<double> iterate_of(const SolverSetup& setup, LevelKind kind, Precision precision, int cycles) {
  const Shape& shape = setup.discrete.grid();
  std::vector<double> f(shape.size());
  std::vector<double> u(shape.size(), 0.25);
  fill_random(shape, 1, f.data());
  fill_random(shape, 2, u.data());
  if (setup.discrete.is_singular()) std::ranges::fill(f, 0.0);
  Plan plan = setup.plan;
  REQUIRE(plan.kind == LevelKind::streamed);
  std::tie(plan.kind, plan.precision) = std::pair(kind, precision);
  const auto multigrid = build_multigrid(setup.request, setup.discrete, plan);
  multigrid->start(f.data(), u.data(), true);
  double norm = 0;
  for (int k = 1; k <= cycles; ++k) norm = multigrid->cycle(k % 2 == 1);
  CHECK_NEAR(norm / multigrid->start(f.data(), u.data()), 1, 1e-9);
  setup.discrete.equations.remove_means(setup.discrete.null.right, u.data());
  return u;
}

std::vector<double> streamed_iterate(const SolverSetup& setup, Precision precision = Precision::full) {
  return iterate_of(setup, LevelKind::streamed, precision, 2);
}

std::vector<double> assembled_iterate(const SolverSetup& setup) {
  return iterate_of(setup, LevelKind::assembled, Precision::full, 2);
}

double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    largest = std::abs(a[i] - b[i]) <= largest ? largest : std::abs(a[i] - b[i]);
  return largest;
}

void check_against_matrix(const std::string& options, int n) {
  INFO(options);
  SolverRequest request = solver_request(method_of(options), {std::to_string(n)});
  request.as_analysed = true;
  const SolverSetup setup = set_up_solver(request, 0);
  const Shape& shape = setup.discrete.grid();
  const std::vector<double> f(shape.size());
  std::vector<double> u(shape.size());
  fill_random(shape, 3, u.data());
  const auto unknowns = [&] {
    Vector values;
    for (std::size_t i = 0; i < u.size(); ++i)
      if (shape.is_unknown(shape.point(i))) values.emplace_back(u[i]);
    return values;
  };
  const Vector expected =
      image_of(iteration_matrix(setup.plan.method.hierarchy, n, Boundary::dirichlet), unknowns());
  setup.multigrid->start(f.data(), u.data());
  setup.multigrid->cycle();
  const Vector found = unknowns();
  double difference = 0;
  for (std::size_t i = 0; i < found.size(); ++i) difference += std::abs(found[i] - expected[i]);
  CHECK(difference < 1e-9);
}

TEST_CASE("a cycle of the solver is its dense iteration matrix", "[mg]") {
  for (const NamedSmoother& smoother : named_smoothers()) {
    if (smoother.on_patches) continue;
    const bool in_3d = smoother.name == "m7" || smoother.name == "m19" || smoother.name == "m27";
    check_against_matrix((in_3d ? "laplace3d" : "[-1 -2 0; -5 14 -1; -1 -3 -1]") +
                             (" --omega 0.6 --smoother " + smoother.name),
                         in_3d ? 6 : 12);
  }
  for (const std::string smoother :
       {"red-black", "gs", "zebra:axis=y", "line-gs:axis=z", "ilu0", "multicolor", "red-black-block:size=2"})
    check_against_matrix("anisotropic3d --smoother " + smoother, 6);
  for (const std::string base : {"jacobi", "spai"})
    check_against_matrix(
        "[0 -1 0; -9 12 -1; 0 -1 0] --smoother chebyshev:degree=3,roots=complex,base=" + base, 12);
  for (const std::string more :
       {"--cycle W", "--cycle F", "--coarsening 3", "--coarsening 4", "--coarsening 1x2",
        "--interpolation cubic --restriction half-weighting --coarse-operator galerkin",
        "--restriction cubic", "--pre 0", "--smoother red-black --omega 1.1"})
    check_against_matrix("shifted2d:sigma=30 " + more, 12);
  for (const std::string more : {"--smoother multicolor", "--smoother gs", "--coarse-operator galerkin"})
    check_against_matrix("biharmonic2d " + more, 12);
  for (const std::string cycle : {"V", "W", "F"})
    check_against_matrix("laplace1d --smoother jacobi --cycle " + cycle, 64);
}

TEST_CASE("streamed levels give the iterates of assembled ones, on any number of threads", "[mg]") {
  const auto [options, n, bc] = GENERATE(table<std::string, std::string, std::string>(
      {{"laplace3d --smoother m27", "160x32x48", ""},
       {"laplace3d --smoother red-black --omega 1.1 --pre 3 --post 3", "96x48x128", ""},
       {"fem3d --smoother red-black --cycle W", "24x24x96", ""},
       {"laplace3d --smoother m7 --restriction [1,2,1;3,9,3;1,2,1|2,5,2;4,20,4;2,5,2|1,2,1;3,9,3;1,2,1]/92",
        "32x24x48", ""},
       {"laplace2d --smoother red-black --omega 1.1,1.4:0.9,1 --restriction half-weighting", "2304x64", ""},
       {"anisotropic3d --smoother multicolor --coarse-operator galerkin", "64x24x64", ""},
       {"laplace3d --smoother optimal:pattern=star:2 --post 0", "64x32x64", ""},
       {"laplace2d --smoother m13 --cycle F", "192x256", ""},
       {"laplace2d --smoother m13", "64", "periodic,neumann"},
       {"upwind2d:bx=40 --smoother jacobi --pre 0 --post 2 --cycle W", "72x288", ""},
       {"laplace2d --smoother chebyshev:degree=7", "16x1024", ""},
       {"[0 1 0; 1 -4 1; 0 1 0] --smoother red-black --post 0", "20", ""},
       {"[0 -1 0; -3 8 -1; 0 -2 0] --smoother red-black --omega 0.9 --pre 5 --post 7", "1120x40", ""},
       {"laplace2d --smoother optimal:pattern=star:4 --pre 2", "1128x24", ""},
       {"[-1 -2 0; -5 14 -1; -1 -3 -1] --smoother line-gs --post-smoother backward-gs", "96x48", ""},
       {"laplace2d --smoother red-black --omega 1.1 --pre 2", "96x256",
        "neumann,dirichlet,periodic,periodic"},
       {"laplace2d --smoother m9 --cycle W", "160x128", "periodic,neumann"},
       {"fem2d --smoother m9", "48x64", "robin:alpha=50,neumann"},
       {"rotated2d --smoother alternating-zebra", "600x32", "robin:alpha=2,dirichlet"},
       {"laplace3d --smoother m27", "16x24x48", "neumann,dirichlet,periodic"},
       {"laplace3d --smoother red-black --pre 2", "384x48x48", "dirichlet,periodic,periodic"},
       {"laplace2d --smoother red-black --pre 2", "32x2048", "dirichlet,periodic"},
       {"laplace2d --smoother m9", "32x2048", ""},
       {"fem3d --smoother m27", "32x16x16", "neumann,dirichlet,robin:alpha=3,neumann,dirichlet,dirichlet"},
       {"fem3d --smoother multicolor", "16x16x64", "periodic,neumann,dirichlet"},
       {"anisotropic3d --smoother alternating-zebra --coarsening 2x1x2", "16x5x24",
        "neumann,dirichlet,neumann"}}));
  INFO(options);
  const SolverSetup setup = set_up_solver(method_of(options), {.n = n, .bc = bc}, 0);
  const std::vector<double> assembled = assembled_iterate(setup);
  const int threads = thread_count();
  set_thread_count(1);
  const std::vector<double> single = streamed_iterate(setup, Precision::single);
  CHECK(largest_difference(streamed_iterate(setup), assembled) < 1e-11);
  CHECK(largest_difference(single, assembled) < 1e-5);
  for (const int more : {2, 3}) {
    set_thread_count(more);
    CHECK(streamed_iterate(setup, Precision::single) == single);
  }
  set_thread_count(threads);
}

TEST_CASE("a smoother's stencil of many taps is streamed", "[mg]") {
  std::string entries;
  for (int i = 0; i < 13 * 13; ++i)
    entries +=
        (i == 0 ? "[" : (i % 13 == 0 ? ";" : ",")) + std::to_string(i == 13 * 13 / 2 ? 2000 : i % 7 - 3);
  const SolverSetup setup =
      set_up_solver(method_of("laplace2d --smoother " + entries + "]/10000"), {"160x32"}, 0);
  CHECK(largest_difference(streamed_iterate(setup), assembled_iterate(setup)) < 1e-11);
}

TEST_CASE("the two kinds of level agree on random methods and boxes", "[mg]") {
  Random random(11);
  const auto pick = [&](const std::vector<std::string>& choices) {
    return choices[random.integer(0, static_cast<int>(choices.size()) - 1)];
  };
  const int threads = thread_count();
  for (int trial = 0; trial < 30; ++trial) {
    const bool flat = trial % 3 != 0;
    const std::string op =
        flat ? pick({"laplace2d", "fem2d", "anisotropic2d:eps=0.5", "[-1 -2 0; -5 16 -1; -1 -3 -1]"})
             : pick({"laplace3d", "fem3d"});
    const std::string smoother = pick({"red-black", "black-red --omega 1.1", "multicolor", "jacobi",
                                       flat ? "m9" : "m27", flat ? "m13" : "m7"});
    const int pre = random.integer(0, 4);
    const int post = random.integer(pre == 0 ? 1 : 0, 4);
    const std::string options = op + " --smoother " + smoother + " --pre " + std::to_string(pre) +
                                " --post " + std::to_string(post) + " --cycle " + pick({"V", "W", "F"});
    std::string n = std::to_string(8 * random.integer(2, flat ? 150 : 12));
    n += flat ? pick({"x8", "x24", "x160"}) : pick({"x24x8", "x48x24", "x16x64"});
    INFO(options << " on " << n);
    const SolverSetup setup = set_up_solver(method_of(options), {n}, 0);
    if (setup.plan.grids.back().kind != CoarseKind::analysed)
      continue;  // assembled levels treat those as one solve
    set_thread_count(random.integer(1, 3));
    CHECK(largest_difference(streamed_iterate(setup), assembled_iterate(setup)) < 1e-11);
  }
  set_thread_count(threads);
}

TEST_CASE("every instruction set gives the iterates of the assembled levels", "[mg]") {
  const auto [options, n] = GENERATE(table<std::string, std::string>(
      {{"laplace3d --smoother m19", "44x20x12"},
       {"[0 0 0; 0 -1 0; 0 0 0 | 0 -2 0; -3 21 -4; 0 -5 0 | 0 0 0; 0 -6 0; 0 0 0] --smoother red-black",
        "136x12x12"},
       {"fem2d --smoother m13", "1160x24"},
       {"laplace2d --smoother red-black --omega 1.1", "1184x16"}}));
  const SolverSetup setup = set_up_solver(method_of(options), {n}, 0);
  const std::vector<double> assembled = assembled_iterate(setup);
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    INFO(options << " with " << hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    CHECK(largest_difference(streamed_iterate(setup), assembled) < 1e-11);
    CHECK(largest_difference(streamed_iterate(setup, Precision::single), assembled) < 1e-5);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("both kinds of level have the same row-wise norms", "[mg]") {
  const std::string faces = GENERATE("dirichlet", "periodic", "dirichlet,neumann,robin:alpha=3,neumann");
  const SolverSetup setup =
      set_up_solver(method_of("shifted2d:sigma=9 --smoother red-black"), {.n = "40x24", .bc = faces}, 0);
  const Shape& shape = setup.discrete.grid();
  std::vector<double> f(shape.size());
  std::vector<double> u(shape.size(), 0.25);
  fill_random(shape, 1, f.data());
  const auto norms_of = [&](LevelKind kind, Precision precision) {
    Plan plan = setup.plan;
    std::tie(plan.kind, plan.precision) = std::pair(kind, precision);
    const auto multigrid = build_multigrid(setup.request, setup.discrete, plan);
    multigrid->start(f.data(), u.data());
    const RowWiseNorms norms = multigrid->levels().row_wise_norms();
    return std::array{norms.data, norms.rounding, norms.balanced, norms.balanced_rounding};
  };
  const auto streamed = norms_of(LevelKind::streamed, Precision::single);
  const auto assembled = norms_of(LevelKind::assembled, Precision::full);
  for (std::size_t i = 0; i < streamed.size(); ++i) CHECK_NEAR(streamed[i] / assembled[i], 1, 1e-6);
}

TEST_CASE("a large solve ends on the iterate that it reports, even if that comes early", "[mg]") {
  for (const auto& [op, most] : {std::pair("laplace2d", 7), std::pair("shifted2d:sigma=1e11", 2)}) {
    SolverSetup setup = set_up_solver(
        method_of(op + std::string(" --smoother red-black --omega 1 --pre 2 --post 2")), {"1024"}, 0);
    const std::vector<double> f(setup.discrete.grid().size());
    std::vector<double> u(f.size());
    fill_random(setup.discrete.grid(), 5, u.data());
    const Convergence run = setup.solve(f.data(), u.data());
    CHECK((run.converged && run.iterations <= most));
    CHECK_NEAR(setup.multigrid->start(f.data(), u.data()) / run.residuals.back(), 1, 1e-9);
  }
}

TEST_CASE("single-precision corrections do not depend on the scale of the data", "[mg]") {
  SolverSetup setup = set_up_solver(method_of("laplace2d --smoother m9"), {"288"}, 0);
  for (const double scale : {1e-120, 1.0, 1e120}) {
    const std::vector<double> f(setup.discrete.grid().size(), scale);
    std::vector<double> u(f.size());
    const Convergence run = setup.solve(f.data(), u.data());
    CHECK((run.converged && run.iterations <= 11));
    CHECK_NEAR(u[u.size() / 2] / scale, 0.07367, 1e-5);
  }
}

TEST_CASE("cycles that keep their correction report the residuals of those that do not", "[mg]") {
  const auto [op, n] = GENERATE(table<std::string, std::string>({{"laplace2d", "512"}, {"laplace3d", "48"}}));
  SolverSetup setup = set_up_solver(method_of(op + " --smoother red-black --pre 2 --post 2"), {n}, 0);
  const std::vector<double> f(setup.size(), 1);
  std::vector<double> start(f.size());
  fill_random(setup.discrete.grid(), 5, start.data());
  std::vector<double> u = start;
  const Convergence run = setup.solve(f.data(), u.data());
  Multigrid& multigrid = *setup.multigrid;
  CHECK_NEAR(multigrid.start(f.data(), u.data()) / run.residuals.back(), 1, 1e-9);
  u = start;
  multigrid.start(f.data(), u.data());
  for (int k = 1; k <= run.iterations; ++k) CHECK_NEAR(multigrid.cycle() / run.residuals[k], 1, 0.05);

  u = start;
  const double first = multigrid.start(f.data(), u.data());
  CHECK_NEAR(multigrid.cycle(true, 1e-6 * first) / run.residuals[1], 1, 1e-3);
  CHECK((multigrid.keeps_correction() && u == start));
  multigrid.cycle(true, 1e-9 * first);
  CHECK((!multigrid.keeps_correction() && u != start));
}

TEST_CASE("a rough correction is not kept beyond what single precision holds", "[mg]") {
  const SolveResult result =
      solve_problem(method_of("laplace3d --smoother red-black --pre 3 --post 3 --omega "
                              "1.25,1.94:1.58,1.68:1.12,1.27:1.52,0.99:1.29,1.18:1.52,0.82"),
                    {.n = "64", .bc = "periodic"}, {});
  CHECK(result.convergence.iterations == 4);
}

TEST_CASE("the exact residual keeps the row sum of a stencil without a centre", "[mg]") {
  const SolverSetup setup =
      set_up_solver(method_of("[0 -1 0; -3 0 1; 0 1 0] --smoother kaczmarz"), {"16"}, 0);
  REQUIRE(setup.plan.kind == LevelKind::streamed);
  std::vector<double> u(setup.size(), 1);
  std::vector<double> f(u.size());
  setup.discrete.equations.apply(u.data(), f.data());
  CHECK(setup.multigrid->start(f.data(), u.data()) < 1e-9);
}

TEST_CASE("an overflow leaves nothing behind in rows without gaps", "[mg]") {
  SolverSetup setup =
      set_up_solver(method_of("laplace3d --smoother red-black"), {.n = "32x64x40", .grid = "cell"}, 0);
  std::vector<double> values;
  for (const double scale : {1.0, 1e60, 1.0}) {
    std::vector<double> f(setup.size(), scale);
    std::vector<double> u(f.size());
    REQUIRE(setup.solve(f.data(), u.data()).converged);
    values.push_back(u[u.size() / 3] / scale);
    CHECK_NEAR(values.back() / values[0], 1, 1e-9);
    f[f.size() / 3] = NAN;
    CHECK_THROWS_AS(setup.solve(f.data(), u.data()), InputError);
  }
}

TEST_CASE("bad data and sizes are refused", "[mg]") {
  SolverSetup setup = set_up_solver(method_of("laplace2d"), {"16"}, 0);
  std::vector<double> f(setup.discrete.grid().size());
  std::vector<double> u(f.size());
  u[17 * 3] = HUGE_VAL;
  CHECK_REFUSED(setup.solve(f.data(), u.data()), "infinite at grid point (0, 3)");
  f[17 * 5 + 2] = NAN;
  CHECK_REFUSED(setup.solve(f.data(), u.data()), "right-hand side is NaN at grid point (2, 5)");
  CHECK_REFUSED(set_up_solver(method_of("biharmonic2d"), {"3"}, 0), "does not coarsen");
  CHECK_REFUSED(set_up_solver(method_of("laplace3d"), {"65536"}, 2), "GiB of memory");
}

}  // namespace
}  // namespace lfa::detail
