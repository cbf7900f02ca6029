#include <algorithm>

#include "api/lfa_design.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "mg/coarsening/black_box.hpp"
#include "mg/grid/arrays.hpp"
#include "tasks/solver/solver_setup.hpp"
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

std::vector<MatrixEntry> interpolation_entries(const Halving& halving) {
  std::vector<MatrixEntry> entries;
  for (const Offset& at : points_of(halving.coarse))
    for (const Offset& o : halving.offsets) {
      const Offset child{halving.child(0, at[0], o[0]), halving.child(1, at[1], o[1]),
                         halving.child(2, at[2], o[2])};
      if (std::ranges::min(child) >= 0)
        entries.push_back(
            {index_in(halving.fine, child), index_in(halving.coarse, at),
             halving.weights.row(at[1], at[2])[halving.tap(o) * halving.weights.stride() + at[0]]});
    }
  return entries;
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
      Halving halving(op.size(), op.wraps, step, shape.first());
      halving.weights = collapsed_weights(op, halving, shape.faces);
      VaryingStencil coarse = galerkin_operator(op, halving, 0);
      const std::vector<double> x = noise(volume(coarse.size()), trial);
      std::vector<double> spread(volume(op.size())), image(spread.size()), expected(x.size()),
          found(x.size());
      const std::vector<MatrixEntry> interpolation = interpolation_entries(halving);
      for (const MatrixEntry& entry : interpolation) spread[entry.row] += entry.value * x[entry.column];
      for (const MatrixEntry& entry : op.entries()) image[entry.row] += entry.value * spread[entry.column];
      for (const MatrixEntry& entry : interpolation) expected[entry.column] += entry.value * image[entry.row];
      for (const MatrixEntry& entry : coarse.entries()) found[entry.row] += entry.value * x[entry.column];
      INFO(trial << ": " << sizes_text(op.size(), 3) << " by " << sizes_text(step, 3));
      REQUIRE(relative_distance(expected, found) < 1e-11);
      op = std::move(coarse);
    }
  }
}

TEST_CASE("a coarse cross is that of finite volumes on the coarse points", "[mg]") {
  // With h = 1, the coarse points lie at x = 0, 2, 4 of a period of 5, at y = 1, 3 of 4 cells, and at z = 0,
  // 2 of 3.
  Box box{3, {5, 4, 3}, true};
  box.faces.fill({Face::Kind::neumann});
  box.faces[0] = box.faces[1] = {Face::Kind::periodic};
  const Shape shape(box, {});
  Stencil laplace(3);
  for (int axis = 0; axis < 3; ++axis) laplace = laplace + along_axis(3, axis, -1, {-1, 2, -1});
  const VaryingStencil op = varying_operator(laplace, shape);
  Halving halving(op.size(), op.wraps, {2, 2, 2}, {0, 1, 0});
  halving.weights = collapsed_weights(op, halving, shape.faces);
  const VaryingStencil coarse = cross_operator(op, halving);
  const std::array<std::vector<double>, 3> widths{{{1.5, 2, 1.5}, {2.5, 1.5}, {1.5, 1.5}}};
  const std::array<std::vector<double>, 3> to_next{{{2, 2, 1}, {2, HUGE_VAL}, {2, HUGE_VAL}}};
  for (const Offset& p : points_of(coarse.size())) {
    CHECK(coarse.weights(8, p[1], p[2])[p[0]] == 0);
    for (const Offset& o : coarse.offsets)
      for (int axis = 0; axis < 3; ++axis) {
        if (o[axis] == 0) continue;
        const double face = widths[0][p[0]] * widths[1][p[1]] * widths[2][p[2]] / widths[axis][p[axis]];
        const double distance = to_next[axis][modulo(p[axis] + std::min(o[axis], 0), coarse.size()[axis])];
        CHECK_NEAR(coarse.weights(coarse.tap(o), p[1], p[2])[p[0]], -face / distance, 1e-14);
      }
  }
}

TEST_CASE("walls that are not Dirichlet cost cells few cycles", "[mg]") {
  const auto cycles = [](const std::string& method, const SolverOptions& options) {
    SolverSetup setup = set_up_solver(method_of(method), options, 0);
    std::vector<double> f(setup.size());
    for (std::size_t i = 0; i < f.size(); ++i)
      f[i] = 2.0 * static_cast<double>(i) + 1 - static_cast<double>(f.size());
    std::vector<double> u(f.size());
    const Convergence run = setup.solve(f.data(), u.data());
    REQUIRE(run.converged);
    return run.iterations;
  };
  CHECK(cycles("laplace3d --smoother auto", {.n = "64", .grid = "cell", .bc = "neumann"}) <= 8);
  CHECK(cycles("laplace2d --smoother auto", {.n = "256", .grid = "cell", .bc = "robin:alpha=1"}) <= 6);
  CHECK(cycles("laplace2d --smoother m9", {.n = "256", .grid = "cell", .bc = "neumann"}) <= 14);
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

TEST_CASE("a sealed part that shrinks to a point leaves no row of rounding errors", "[mg]") {
  Method method = method_of("diffusion2d --smoother red-black");
  method.coefficient = {"(1+x*y)*(sin(61*x+7*y*y)*cos(53*y+9*x*x)>0.5)"};
  const DiscreteProblem discrete = set_up_solver(method, {.n = "96", .grid = "cell"}, 0).discrete;
  const auto noisy_rows = [&](double negligible) {
    VaryingStencil op = *discrete.rows->tabulated();
    int count = 0;
    for (int level = 0; level < 4; ++level) {
      Halving halving(op.size(), {}, {2, 1, 2}, {});
      halving.weights = collapsed_weights(op, halving, discrete.grid().faces);
      op = galerkin_operator(op, halving, negligible);
      for (const MatrixEntry& entry : op.entries())
        count += entry.row == entry.column && entry.value < 1e-13 * discrete.facts.largest_size ? 1 : 0;
    }
    return count;
  };
  CHECK(noisy_rows(0) > 0);
  CHECK(noisy_rows(1e-12) == 0);
}

}  // namespace
}  // namespace lfa::detail
