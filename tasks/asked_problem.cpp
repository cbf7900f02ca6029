#include "tasks/asked_problem.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "tasks/solver/automatic.hpp"

namespace lfa::detail {
namespace {

/// True if the operator on a box of these intervals and the usual lengths is no multiple of the problem's.
bool needs_own_lengths(const Problem& problem, const Offset& intervals) {
  Problem on_unit_box = problem;
  on_unit_box.h = Box{problem.dimension(), intervals}.mesh();
  return !ratio(finest_operator(on_unit_box), finest_operator(problem));
}

Mesh lengths_of(const Offset& intervals, const Mesh& h) {
  return {intervals[0] * h[0], std::max(intervals[1], 1) * h[1], std::max(intervals[2], 1) * h[2]};
}

/// Timings need a large grid. Else it is one on which the leaders run in a moment.
Offset usual_intervals(const ExploreRequest& request) {
  const Problem& problem = request.problem;
  const bool is_scalar = finest_operator(problem).is_scalar() && !problem.crystal().is_element;
  if (request.measure && !request.box)
    return default_size(problem, problem.crystal().is_element
                                     ? Offset{1024, 64, 8}
                                     : (is_scalar ? Offset{1 << 20, 2048, 192} : Offset{4096, 256, 32}));
  const Offset usual = default_size(
      problem, is_scalar ? Offset{1024, 256, 48} : Offset{1024, 64, problem.crystal().is_element ? 8 : 16});
  // With terms of lower order the size of the box matters, and a mesh size of 1/N speaks of the unit box.
  const Rational n = 1 / problem.h[0];
  const int whole = static_cast<int>(std::min(n.to_double(), 1e6));
  const bool is_unit_box = is_uniform(problem.h) && n == whole && whole >= 16 && whole <= 4 * usual[0];
  return is_unit_box && needs_own_lengths(problem, usual) ? on_axes(problem.dimension(), whole, 0) : usual;
}

bool has_arrays(const Problem& problem, const Box& box) {
  return coefficient_intervals(problem, box).has_value();
}

}  // namespace

std::vector<FrozenPlace> set_problem(ExploreResult& result, const ExploreRequest& request) {
  Problem& problem = result.problem = request.problem;
  Box& box = (result.asked = request.box.value_or(dirichlet_request(problem))).box;
  result.intervals = coefficient_intervals(problem, box).value_or(usual_intervals(request));
  result.size_is_free = !request.intervals && !has_arrays(problem, box) && !box.lengths && !problem.stated.h;
  result.intervals = request.intervals.value_or(result.intervals);
  // The solver takes a complex matrix only as its interior operator on a box.
  if (problem.matrix() != nullptr && !problem.matrix()->entries.is_complex()) {
    if (request.box) fail("a matrix has its own grid and boundary; drop --bc, --grid and --size");
    return frozen_places(problem);
  }
  box.intervals = result.intervals;
  // The solver takes elements with a pressure without walls only.
  if (!request.box && problem.crystal().is_element && has_pressure(finest_operator(problem)))
    box = box.wrapped();
  if (problem.stated.h && box.lengths) fail("--size sets the mesh size; drop --h");
  result.keeps_mesh = !request.box || problem.stated.h;
  if (!result.keeps_mesh) problem.h = box.mesh();
  require_consistent(problem);
  if (problem.coefficient.empty()) return {};
  const Box sampled = on_smaller_box(result.asked).value_or(result.asked).box;
  const std::shared_ptr<const Diffusion> diffusion = sample_coefficient(problem, sampled);
  const bool is_uneven = ratios_vary(*diffusion, 1.2);
  problem = reference_problem(problem, *diffusion);
  problem.stated.coarsening = true;  // the grids for a coefficient halve
  return is_uneven ? frozen_places(*diffusion, sampled) : std::vector<FrozenPlace>{};
}

SolverRequest solver_request_for(const ExploreResult& result, const Candidate& candidate) {
  SolverRequest request = result.asked;
  Problem& problem = request.problem = candidate.method;
  problem.variables = result.asked.problem.variables;
  problem.stated.h = false;
  // A printed command states these.
  problem.stated.sweeps = problem.stated.sweeps || !problem.automatic_smoother;
  set_krylov(request.options, candidate.krylov);
  if (runs_on_matrix(request)) return request;
  Offset& intervals = request.box.intervals;
  if (result.size_is_free && problem.coarsening != on_axes(problem.dimension(), 2, 1))
    intervals = default_size(problem, on_axes(3, intervals[0], 0));
  if (result.keeps_mesh && (needs_own_lengths(problem, intervals) ||
                            (problem.h != Mesh{1, 1, 1} && request.box.any(Face::Kind::robin))))
    request.box.lengths = lengths_of(intervals, problem.h);
  return request;
}

std::optional<SolverRequest> on_smaller_box(const SolverRequest& request) {
  constexpr double most_unknowns = 3e5;
  constexpr int least_side = 16;
  const Problem& problem = request.problem;
  if (runs_on_matrix(request) || has_arrays(problem, request.box)) return std::nullopt;
  SolverRequest smaller = request;
  Offset& intervals = smaller.box.intervals;
  const int period = std::ranges::max(finest_operator(problem).period());
  const int step = std::ranges::max(problem.coarsening);
  const auto unknowns = [&] {
    return 1.0 * problem.crystal().size() * intervals[0] * std::max(intervals[1], 1) *
           std::max(intervals[2], 1);
  };
  while (unknowns() > most_unknowns && std::ranges::max(intervals) >= step * least_side)
    for (int& side : intervals)
      if (side >= step * least_side) side = side / step / period * period;
  if (intervals == request.box.intervals) return std::nullopt;
  // A formula describes the whole box, which is then only sampled less finely.
  smaller.box.lengths =
      lengths_of(problem.coefficient.empty() ? intervals : request.box.intervals, request.box.mesh());
  return smaller;
}

}  // namespace lfa::detail
