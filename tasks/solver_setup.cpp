#include "tasks/solver_setup.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"

namespace lfa::detail {

bool SolverSetup::singular() const {
  return options.periodic && row_sum(method.hierarchy.levels[0].op.scalar()).is_zero();
}

double SolverSetup::two_grid_factor() const {
  Hierarchy two = method.hierarchy;
  two.levels.resize(2);
  return highest(cycle_landscape(two), {}).value;
}

double SolverSetup::removable_mean(const double* f) const {
  if (!singular()) return 0;
  const Shape& shape = grids[0];
  const double mean = mean_value(shape, f);
  const double largest = largest_on_unknowns(shape, f);
  if (!(std::abs(mean) > 0x1p-52 * largest)) return 0;
  // A few roundings of the data, or in double precision also those of a long sum.
  if (std::abs(mean) > std::max(1e-11, 2 * apparent_precision(f, shape.size())) * largest)
    fail(
        "this periodic problem has no solution: the operator's row sum is zero, so the right-hand side "
        "needs mean zero, not {:.3g}",
        mean);
  return mean;
}

Convergence SolverSetup::solve(const double* f, double* u) const {
  const double mean = removable_mean(f);
  if (mean == 0) return iterate(*multigrid, options, f, u);
  const Buffer compatible(grids[0].size());
  std::transform(f, f + compatible.size(), compatible.data(), [&](double value) { return value - mean; });
  return iterate(*multigrid, options, compatible.data(), u);
}

Offset default_size(const Problem& problem, const Offset& usual) {
  const Offset& c = problem.coarsening;
  const int factor = std::lcm(c[0], std::lcm(c[1], c[2]));
  const int target = usual[problem.dimension() - 1];
  int best = 2 * factor;
  for (const int coarsest : {4, 3, 5, 6, 8})
    for (int n = coarsest * factor; n < 2 * target; n *= factor)
      if (std::abs(n - target) < std::abs(best - target)) best = n;
  return on_axes(problem.dimension(), best, 0);
}

SolverSetup set_up_solver(const SolverRequest& request, int caller_arrays) {
  const SolverOptions& options = request.options;
  if (request.problem.stated.h) fail("the solver's mesh size is 1/N; drop --h");
  if (!(options.tolerance >= 0 && options.tolerance < 1)) fail("--tol must be at least 0 and below 1");
  require_range("--max-iterations", options.max_iterations, 1, 1000000);
  Problem unscaled = or_optimal_smoother(request.problem);
  const int dimension = scalar_operator(unscaled, "the solver").dimension();
  const Offset& intervals = request.intervals;
  unscaled.h.fill(Rational(1, *std::max_element(intervals.begin(), intervals.end())));

  const Shape finest{dimension, streamed(intervals, dimension), options.periodic,
                     options.zero_ghosts ? Closure::zero : Closure::reflection};
  const std::string what = fmt::format("a grid of {} intervals", sizes_text(intervals, dimension));
  const double array_bytes =
      sizeof(double) * finest.unknowns() * (caller_arrays + (options.conjugate_gradients ? 3 : 0));
  // The least that any method needs, so that a hopeless size is refused before anything else.
  require_memory(array_bytes + 2.0 * sizeof(double) * finest.unknowns() / volume(unscaled.coarsening), what);

  SolverSetup setup{with_tuned_parameters(unscaled), options};
  const Problem& problem = setup.problem;
  if (!options.periodic && (problem.interpolation.cell_centred || problem.restriction.cell_centred ||
                            problem.crystal().half_shift(0) != Offset{}))
    fail("the Dirichlet grid is vertex-centred, so cell-centred transfers need --bc periodic");
  setup.grids = grid_sequence(finest, problem.coarsening);
  const int available = static_cast<int>(setup.grids.size());
  setup.levels = problem.stated.levels ? problem.levels : available;
  if (setup.levels > available) fail("--levels {}: {} gives only {} grids", setup.levels, what, available);
  // A coarse grid that is cheap to factorise ends the hierarchy; a larger one is solved by further cycles.
  if (const Shape& last = setup.grids[setup.levels - 1]; fits_direct_solver(last))
    setup.grids.resize(setup.levels);
  setup.method = tune(problem, static_cast<int>(setup.grids.size()), false);
  if (options.conjugate_gradients)
    if (const auto reason = asymmetry(setup.method.hierarchy, finest))
      fail("--krylov cg needs a symmetric method, but {}", *reason);
  require_memory(array_bytes + stencil_multigrid_bytes(setup.method.hierarchy, setup.grids), what);
  setup.multigrid =
      std::make_shared<Multigrid>(stencil_multigrid(setup.method.hierarchy, setup.grids, setup.levels - 1));
  setup.notes = notes_on(problem);
  return setup;
}

std::vector<std::size_t> array_shape(const Shape& shape) {
  std::vector<std::size_t> sizes;
  for (int axis = 2; axis >= 0; --axis)
    if (shape.intervals[axis] > 0) sizes.push_back(shape.points(axis));
  return sizes;
}

}  // namespace lfa::detail
