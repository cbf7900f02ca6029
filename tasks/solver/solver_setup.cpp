#include "tasks/solver/solver_setup.hpp"

#include "lfa/core/fail.hpp"
#include "mg/coarsening/coarse_sweeps.hpp"
#include "mg/sparse/sparse_levels.hpp"
#include "tasks/solver/coefficient.hpp"
#include "tasks/solver/stopwatch.hpp"

namespace lfa::detail {
namespace {

/// One symmetric V(2,2) cycle on the black-box grids under the last analysed one.
Correction tail_cycle(const Plan& plan, const DiscreteProblem& discrete) {
  const Level& last = plan.method.hierarchy.levels.back();
  const std::vector<GridPlan> grids(
      plan.grids.begin() + static_cast<long>(plan.method.hierarchy.levels.size()) - 1, plan.grids.end());
  const Shape& shape = grids[0].shape;
  const std::vector<Sweep> two(2, Sweep(1));
  const Hierarchy hierarchy{{{{shape.dimension},
                              {},
                              last.op,
                              1,
                              coarse_sweeps(two, shape.dimension, false),
                              coarse_sweeps(two, shape.dimension, true)}}};
  const GridRows rows = rows_of(varying_operator(last.op.scalar(), shape), true);
  // On a grid of the unknowns alone, its arrays are the caller's vectors.
  Box box{shape.dimension,
          streamed(times(shape.counts(), streamed(on_axes(shape.dimension, 1, 0), shape.dimension)),
                   shape.dimension),
          true};
  const Equations equations{Numbering({Shape(box, {})})};
  const auto multigrid =
      std::make_shared<Multigrid>(streamed_levels({hierarchy, grids, equations, rows, survey(rows),
                                                   Precision::full, true, discrete.is_singular()}),
                                  hierarchy, grids.size() - 1);
  return [multigrid, r = Buffer(equations.array_size())](double* values) {
    std::copy_n(values, r.size(), r.data());
    precondition(*multigrid, r.data(), values);
  };
}

std::unique_ptr<Levels> assembled_levels(const SolverRequest& request, const DiscreteProblem& discrete,
                                         const Plan& plan) {
  const Hierarchy& hierarchy = plan.method.hierarchy;
  SparseRequest sparse{hierarchy,
                       discrete.equations,
                       {discrete.equations.numbering},
                       discrete.diffusion,
                       discrete.matrix ? &*discrete.matrix : nullptr,
                       is_galerkin(plan.problem),
                       is_seamless(request, discrete),
                       plan.symmetric,
                       hierarchy.levels[0].crystal.is_element || plan.problem.coarse_operator};
  for (std::size_t i = 1; i < hierarchy.levels.size(); ++i) {
    const Level& level = hierarchy.levels[i];
    const Shape& shape = plan.grids[i].shape;
    Box box = request.box;
    box.intervals = streamed(shape.intervals, shape.dimension);
    if (discrete.matrix)
      sparse.grids.emplace_back(std::vector(level.crystal.size(), shape));
    else if (level.crystal.is_element || hierarchy.levels[0].crystal.is_element)
      sparse.grids.emplace_back(field_shapes(box, level.crystal, level.op));
    else
      sparse.grids.push_back(sparse.grids.back().coarsened(plan.problem.coarsening));
  }
  if (plan.grids.size() > hierarchy.levels.size()) sparse.coarsest = tail_cycle(plan, discrete);
  return sparse_levels(sparse);
}

bool has_smooth_solution(const SolverRequest& request, const DiscreteProblem& discrete) {
  constexpr double smooth_jump = 1.5;  // of the coefficient between neighbours
  if (!request.options.full_multigrid || discrete.facts.has_gaps) return false;
  if (const Variation* variation = request.problem.variation()) return variation->largest_jump <= smooth_jump;
  return discrete.diffusion ? largest_jump(*discrete.diffusion) <= smooth_jump : !discrete.varies;
}

std::vector<Equations> nested_equations(const SolverRequest& request, const DiscreteProblem& discrete,
                                        const Plan& plan) {
  std::vector<Equations> grids;
  if (!request.options.full_multigrid || discrete.varies || discrete.matrix ||
      discrete.grid().half != Offset{} || !discrete.typical.is_scalar() ||
      plan.problem.crystal().is_element || plan.problem.rounded_intervals != Offset{})
    return grids;
  for (const Shape& shape : plan.analysed_grids()) {
    const SystemStencil& op = plan.method.hierarchy.levels[grids.size()].op;
    grids.push_back({Numbering({shape}), stencil_rule(op, {shape}), std::ranges::max(radius(op))});
  }
  return grids;
}

/// Refuses a hopeless size before anything is built. Levels take at least as much as one array.
void require_room(const SolverRequest& request, int caller_arrays) {
  const Box& box = request.box;
  double bytes = 1.0 * sizeof(double) * request.problem.crystal().size();
  for (int axis = 0; axis < box.dimension; ++axis) bytes *= box.intervals[axis];
  const SolverOptions& options = request.options;
  const double own = 1.3 + (options.gmres ? 3 : (options.conjugate_gradients ? 0.5 : 0)) +
                     (request.problem.coefficient.empty() ? 0 : 3);
  require_memory(bytes * (caller_arrays + own),
                 fmt::format("a grid of {} intervals", sizes_text(box.intervals, box.dimension)));
}

}  // namespace

std::shared_ptr<Multigrid> build_multigrid(const SolverRequest& request, const DiscreteProblem& discrete,
                                           const Plan& plan) {
  const Hierarchy& hierarchy = plan.method.hierarchy;
  auto multigrid = std::make_shared<Multigrid>(
      plan.kind == LevelKind::assembled
          ? assembled_levels(request, discrete, plan)
          : streamed_levels({hierarchy, plan.grids, discrete.equations, *discrete.rows, discrete.facts,
                             plan.precision, plan.symmetric, !discrete.null.right.empty(),
                             has_smooth_solution(request, discrete), !discrete.matrix}),
      hierarchy, plan.levels - 1, nested_equations(request, discrete, plan));
  for (std::size_t i = 0; i < plan.grids.size(); ++i)
    if (plan.grids[i].is_visited_twice) multigrid->visit_twice(i);
  return multigrid;
}

SolverSetup set_up_solver(SolverRequest request, int caller_arrays) {
  require_consistent(request);
  SolverSetup setup{std::move(request)};
  Problem& problem = setup.request.problem;
  if (runs_on_matrix(setup.request)) {
    setup.discrete = matrix_problem(problem, embedded_matrix(problem));
  } else {
    problem.h = setup.request.box.mesh();
    require_consistent(problem);
    require_room(setup.request, caller_arrays);
    const Stopwatch sampling;
    const std::shared_ptr<const Diffusion> diffusion = sample_coefficient(problem, setup.request.box);
    setup.sampling_seconds = sampling.seconds();
    setup.discrete = box_problem(problem, setup.request.box, setup.request.options, diffusion);
  }
  setup.plan = plan_for(setup.request, setup.discrete);
  if (setup.plan.matrix_box)
    setup.discrete = matrix_problem(problem, setup.discrete.matrix->in(*setup.plan.matrix_box));
  setup.multigrid = build_multigrid(setup.request, setup.discrete, setup.plan);
  setup.notes = setup.plan.notes;
  for (const std::string& note : notes_on(setup.plan.problem)) setup.notes.push_back(note);
  if (problem.matrix() != nullptr && !setup.discrete.matrix)
    setup.notes.emplace_back(
        "this runs the matrix's interior operator on a box of its own, and not the matrix itself");
  return setup;
}

}  // namespace lfa::detail
