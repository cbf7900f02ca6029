// The timings that the command line cannot give. Prints one "name value" pair a line.
// Usage: bench-kernels analysis | solver | matrix DIMENSION K.npy A.npz
#include <fftw3.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "api/requests.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/fourier/plain.hpp"
#include "lfa/input/read_problem.hpp"
#include "lfa/model/error_operator.hpp"
#include "mg/grid/arrays.hpp"
#include "mg/grid/kernels.hpp"
#include "mg/grid/shape.hpp"
#include "optimize/tuning.hpp"
#include "tasks/table.hpp"

namespace {

using namespace lfa;
using namespace lfa::detail;

double best_seconds(int repeats, const std::function<void()>& work) {
  double best = HUGE_VAL;
  for (int i = 0; i < repeats; ++i) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

using Cases = std::vector<std::pair<Hierarchy, Sampling>>;

void compare_paths(const char* name, const Cases& cases) {
  std::vector<double> tuned(cases.size());
  fmt::print("{}_tuned {}\n", name, best_seconds(3, [&] {
               for (std::size_t i = 0; i < cases.size(); ++i)
                 tuned[i] = highest(cycle_landscape(cases[i].first), cases[i].second).value;
             }));
  double difference = 0;
  fmt::print(
      "{}_plain {}\n", name, best_seconds(1, [&] {
        for (std::size_t i = 0; i < cases.size(); ++i)
          difference = std::max(
              difference,
              std::abs(plain_spectral_radius(cycle_error(cases[i].first), cases[i].second) - tuned[i]));
      }));
  fmt::print("{}_difference {}\n", name, difference);
}

Hierarchy hierarchy_of(const Method& method) {
  return tune(read_problem(method), method.levels.value_or(2)).hierarchy;
}

void analysis() {
  set_thread_count(1);
  Cases table;
  for (const TwoGridRow& row : printed_table())
    for (int sweeps = 1; sweeps <= 4 && row.coarse_operator == "rediscretize"; ++sweeps)
      table.push_back({hierarchy_of({.op = row.op, .smoother = row.smoother, .pre = sweeps, .post = 0}),
                       {row.op == "laplace2d" ? 256 : 64}});
  compare_paths("table", table);
  compare_paths("red_black", {{hierarchy_of({.op = "laplace3d", .smoother = "red-black"}), {64, 0.5}}});
  compare_paths("three_grids",
                {{hierarchy_of({.op = "laplace2d", .smoother = "red-black", .levels = 3}), {256, 0.5}}});
  const Landscape m9 = cycle_landscape(hierarchy_of({.op = "laplace2d", .smoother = "m9"}));
  for (const int samples : {512, 2048})
    fmt::print("samples_{} {}\n", samples, best_seconds(3, [&] { highest(m9, {samples}); }));
}

/// u += f / 2 on arrays far larger than the cache: the 24 bytes for each point that a cycle must move.
void bandwidth(int threads) {
  constexpr int chunk = 1 << 20;
  constexpr std::size_t chunks = 32;
  const Buffer u(chunks * chunk);
  const Buffer f(u.size());
  for (const Buffer* array : {&u, &f}) std::fill_n(array->data(), u.size(), 1.0);
  set_thread_count(threads);
  const double seconds = best_seconds(5, [&] {
    parallel_for(chunks, [&](std::size_t part) {
      double* const out = u.data() + part * chunk;
      row_kernels<double>().combine(out, out, 0.5, f.data() + part * chunk, chunk);
    });
  });
  fmt::print("bandwidth_{} {}\n", threads, 24.0 * static_cast<double>(u.size()) / seconds);
}

/// Two sine transforms and a division. The time for planning is not counted.
void direct_solve(int dimension, int n) {
  const std::array<int, 3> sizes{n - 1, n - 1, n - 1};
  const std::array<fftw_r2r_kind, 3> kinds{FFTW_RODFT00, FFTW_RODFT00, FFTW_RODFT00};
  const Buffer values(static_cast<std::size_t>(std::pow(n - 1, dimension)));
  fftw_plan plan =
      fftw_plan_r2r(dimension, sizes.data(), values.data(), values.data(), kinds.data(), FFTW_MEASURE);
  std::vector<double> eigenvalues(n - 1);
  for (int k = 1; k < n; ++k)
    eigenvalues[k - 1] = std::pow(2 * n * std::sin(pi * k / (2 * n)), 2) * std::pow(2 * n, dimension);
  std::fill_n(values.data(), values.size(), 1.0);
  fmt::print("fftw_{}d {}\n", dimension, best_seconds(3, [&] {
               fftw_execute(plan);
               parallel_for(values.size() / (n - 1), [&](std::size_t row) {
                 const double across =
                     eigenvalues[row % (n - 1)] + (dimension == 3 ? eigenvalues[row / (n - 1)] : 0);
                 for (int x = 0; x < n - 1; ++x) values.data()[row * (n - 1) + x] /= across + eigenvalues[x];
               });
               fftw_execute(plan);
             }));
  fftw_destroy_plan(plan);
}

/// A virtual machine may hand idle memory back to its host, and then takes ten times as long to touch it.
void touch_memory() {
  const Buffer pages(std::size_t{1} << 28);
  ordered_sum(pages.size(), [values = pages.data()](std::size_t i) { return values[i] = 1; });
}

/// A coefficient and its matrix, each read once, and then set up and solved in turns. These are the medians.
void box_and_matrix(int dimension, const std::string& coefficient, const std::string& matrix) {
  constexpr int rounds = 5;
  const SolverOptions in_cg{.tolerance = 1e-6, .conjugate_gradients = true};
  SolverOptions on_cells = in_cg;
  on_cells.grid = "cell";
  for (int face = 1; face <= 2 * dimension; ++face)
    on_cells.bc += face < 2 * dimension ? "neumann," : "dirichlet";
  Method diffusion{.op = fmt::format("diffusion{}d", dimension), .smoother = "auto"};
  diffusion.coefficient = {coefficient};
  const std::array requests{solver_request(diffusion, on_cells),
                            solver_request({.op = matrix, .smoother = "auto"}, in_cg)};
  std::array<std::array<double, rounds>, 2> seconds{};
  for (int round = 0; round < rounds; ++round)
    for (const int i : {0, 1}) {
      touch_memory();
      const SolveResult result = solve_problem(requests[i], problem_data({.rhs = "1"}, requests[i].problem));
      seconds[i][round] = result.convergence.converged ? result.seconds : HUGE_VAL;
    }
  for (auto& own : seconds) std::ranges::sort(own);
  fmt::print("box {}\nmatrix {}\n", seconds[0][rounds / 2], seconds[1][rounds / 2]);
}

}  // namespace

int main(int count, char** words) {
  if (count == 5) {
    box_and_matrix(std::stoi(words[2]), words[3], words[4]);
    return 0;
  }
  if (count != 2) return 2;
  if (std::string(words[1]) == "analysis") {
    analysis();
    return 0;
  }
  for (const int threads : {1, 2}) bandwidth(threads);
  fftw_init_threads();
  fftw_plan_with_nthreads(2);
  direct_solve(3, 256);
  direct_solve(2, 4096);
}
