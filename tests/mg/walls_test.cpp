#include <algorithm>

#include "api/lfa_design.hpp"
#include "mg/sparse/sparse_levels.hpp"
#include "mg/varying/black_box.hpp"
#include "mg/varying/varying_levels.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

std::vector<double> noise(std::size_t size, std::uint64_t seed) {
  std::vector<double> values(size);
  fill_random(bare_shape(1, {static_cast<int>(size), 0, 0}), seed, values.data());
  return values;
}

double relative_distance(const std::vector<double>& a, const std::vector<double>& b) {
  const double apart = ordered_sum(a.size(), [&](std::size_t i) { return (a[i] - b[i]) * (a[i] - b[i]); });
  return std::sqrt(apart / std::inner_product(a.begin(), a.end(), a.begin(), 0.0));
}

std::vector<double> after_two_cycles(std::unique_ptr<WholeLevels> levels, Cycle cycle) {
  const std::size_t last = levels->count() - 1;
  Multigrid multigrid(std::move(levels), nullptr, {{}, cycle}, last);
  const std::vector<double> f = noise(multigrid.shape().size(), 1);
  std::vector<double> u = noise(f.size(), 2);
  multigrid.cycle(f.data(), u.data(), true);
  multigrid.cycle(f.data(), u.data());
  return u;
}

TEST_CASE("pipelined rows give the iterates of assembled matrices", "[mg]") {
  const auto [options, n, bc] = GENERATE(table<std::string, std::string, std::string>(
      {{"laplace2d --smoother red-black --omega 1.1 --pre 2", "96x256",
        "neumann,dirichlet,periodic,periodic"},
       {"laplace2d --smoother m9 --cycle W", "160x128", "periodic,neumann"},
       {"fem2d --smoother m9", "48x64", "robin:alpha=50,neumann"},
       {"rotated2d --smoother alternating-zebra", "600x32", "robin:alpha=2,dirichlet"},
       {"laplace3d --smoother m27", "16x24x48", "neumann,dirichlet,periodic"},
       {"laplace3d --smoother red-black --pre 2", "384x24x48", "dirichlet,neumann,neumann"},
       {"fem3d --smoother multicolor", "16x16x64", "periodic,neumann,dirichlet"},
       {"anisotropic3d --smoother alternating-zebra --coarsening 2x1x2", "16x5x24",
        "neumann,dirichlet,neumann"}}));
  INFO(options);
  const SolverSetup setup = set_up_solver(method_of(options), {.n = n, .bc = bc}, 0);
  const Hierarchy& hierarchy = setup.method.hierarchy;
  SparseRequest request{hierarchy};
  for (const Shape& grid : setup.grids) request.grids.emplace_back(std::vector{grid});
  NullFields null;
  const std::vector<double> assembled = after_two_cycles(sparse_levels(request, null), hierarchy.cycle);
  CHECK(null.right == setup.null.right);
  const auto pipelined = [&](int threads) {
    const int before = thread_count();
    set_thread_count(threads);
    std::vector<double> u =
        after_two_cycles(geometric_levels(hierarchy, setup.grids, !null.right.empty()), hierarchy.cycle);
    set_thread_count(before);
    return u;
  };
  CHECK(relative_distance(pipelined(1), assembled) < 1e-9);
  CHECK(pipelined(3) == pipelined(1));
}

TEST_CASE("assembled matrices give the iterates of the stencil levels", "[mg]") {
  for (const std::string options :
       {"--smoother gs", "--smoother red-black-block --coarsening 3", "--smoother m9 --interpolation cubic",
        "--smoother line-gs:axis=y --coarse-operator galerkin --cycle F"}) {
    INFO(options);
    const SolverSetup setup = set_up_solver(method_of("[-1 -2 0; -5 14 -1; -1 -3 -1] " + options), {"36"}, 0);
    const Equations equations{Numbering(setup.fields)};
    SparseRequest request{setup.method.hierarchy};
    for (const Shape& grid : setup.grids) request.grids.emplace_back(std::vector{grid});
    NullFields null;
    const std::vector<double> assembled = after_two_cycles(sparse_levels(request, null), setup.problem.cycle);
    std::vector<double> f(setup.size()), u(f.size()), found(assembled.size());
    equations.scatter(noise(found.size(), 1).data(), f.data());
    equations.scatter(noise(found.size(), 2).data(), u.data());
    Multigrid general =
        stencil_multigrid(setup.method.hierarchy, setup.grids, setup.levels - 1, SolverPath::general);
    for (int cycle = 0; cycle < 2; ++cycle) general.cycle(f.data(), u.data());
    equations.gather(u.data(), found.data());
    CHECK(relative_distance(found, assembled) < 1e-10);
  }
}

TEST_CASE("the black-box coarse operator is the product of its three factors", "[mg]") {
  Random random(5);
  for (int trial = 0; trial < 60; ++trial) {
    Box box{3, {random.integer(2, 45), random.integer(2, 7), random.integer(2, 7)}, trial % 2 == 0};
    for (int face = 0; face < 6; face += 2)
      box.faces[face] = box.faces[face + 1] = {static_cast<Face::Kind>(random.integer(0, 3))};
    const Shape shape(box, {});
    VaryingStencil op = varying_operator(random_operator(random, 3, false) + Stencil::identity(3), shape);
    while (volume(op.size()) > 1) {
      Offset step{};
      for (int axis = 0; axis < 3; ++axis)
        step[axis] = op.size()[axis] > 1 && random.integer(0, 3) > 0 ? 2 : 1;
      Halving halving(op, step, shape.first());
      halving.weights = collapsed_weights(op, halving, shape.faces);
      VaryingStencil coarse = galerkin_operator(op, halving);
      const std::vector<double> x = noise(volume(coarse.size()), trial);
      std::vector<double> spread(volume(op.size())), image(spread.size()), expected(x.size()),
          found(x.size());
      const std::vector<Offset> rows = points_of({1, op.size()[1], op.size()[2]});
      for (const Offset& row : rows) halving.interpolate_row(row[1], row[2], x.data(), spread.data());
      for (const MatrixEntry& entry : op.entries()) image[entry.row] += entry.value * spread[entry.column];
      for (const Offset& row : rows) halving.restrict_row(row[1], row[2], image.data(), 1, expected.data());
      for (const MatrixEntry& entry : coarse.entries()) found[entry.row] += entry.value * x[entry.column];
      INFO(trial << ": " << sizes_text(op.size(), 3) << " by " << sizes_text(step, 3));
      REQUIRE(relative_distance(expected, found) < 1e-11);
      op = std::move(coarse);
    }
  }
}

TEST_CASE("a designed smoother stays symmetric under a coefficient that is replaced", "[mg]") {
  for (const auto& [op, pattern] :
       {std::pair("diffusion2d", "9"), {"diffusion3d", "19"}, {"diffusion3d", "27"}}) {
    const bool flat = op[9] == '2';
    Solver solver(
        {.op = op, .smoother = std::string("optimal:pattern=") + pattern},
        {.n = "15", .grid = "cell", .bc = flat ? "periodic,dirichlet" : "neumann,periodic,robin:alpha=9"});
    const std::vector<double> x = noise(solver.size(), 1), y = noise(x.size(), 2);
    std::vector<double> k = noise(x.size(), 3), before(x.size()), bx(x.size()), by(x.size());
    for (double& value : k) value = std::exp(8 * value);
    solver.precondition(x, before);
    solver.set_coefficient(k);
    k[7] = -1;
    CHECK_REFUSED(solver.set_coefficient(k), "negative in cell (7, 0");
    solver.precondition(x, bx);
    solver.precondition(y, by);
    CHECK(relative_distance(before, bx) > 0.5);
    CHECK_NEAR(std::inner_product(y.begin(), y.end(), bx.begin(), 0.0) /
                   std::inner_product(x.begin(), x.end(), by.begin(), 0.0),
               1, 1e-11);
  }
}

}  // namespace
}  // namespace lfa::detail
