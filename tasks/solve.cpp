#include "tasks/solve.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "tasks/solve_matrix.hpp"
#include "tasks/solver/coefficient.hpp"
#include "tasks/solver/grid_data.hpp"
#include "tasks/solver/solvability.hpp"
#include "tasks/solver/stopwatch.hpp"

namespace lfa::detail {
namespace {

/// 1 for a discretisation of -Δ, -1 for one of Δ, and 0 for anything else.
int laplacian_sign(const Stencil& op) {
  if (differential_order(op).value != 2) return 0;
  const int sign = op.at({}).sign();
  for (int a = 0; a < op.dimension(); ++a)
    for (int b = 0; b <= a; ++b) {
      Rational moment;
      for (const auto& [offset, value] : op.entries()) moment += value * offset[a] * offset[b];
      if (moment != (a == b ? -2 * sign : 0)) return 0;
    }
  return sign;
}

void check_data(const SolverRequest& request, ProblemData& data) {
  const Box& box = request.box;
  const Problem& problem = request.problem;
  const bool given = data.rhs || data.boundary || data.exact || data.flux;
  if (data.example != 0) {
    require_range("--example", data.example, 1, 3);
    if (given) fail("--example brings its own data; drop --rhs, --boundary, --flux and --exact");
    if (!box.all(Face::Kind::dirichlet))
      fail("the examples have Dirichlet boundaries; drop --bc {}", faces_text(box));
    if (problem.dimension() != (data.example == 3 ? 3 : 2))
      fail("example {} is {}D, but the operator is {}D", data.example, data.example == 3 ? 3 : 2,
           problem.dimension());
    scalar_operator(problem, "--example");
  }
  const std::optional<Field>& outside = data.boundary ? data.boundary : data.exact;
  if (box.all(Face::Kind::periodic) && data.boundary && !problem.fixed)
    fail("a periodic grid has no boundary; drop --boundary");
  if (data.boundary && !box.any(Face::Kind::dirichlet) && !problem.fixed)
    fail("--boundary is for Dirichlet faces, and there are none; --flux is for the others");
  if (data.flux && !box.any(Face::Kind::neumann) && !box.any(Face::Kind::robin))
    fail("--flux is for Neumann and Robin faces, and there are none; see --bc");
  if (request.options.zero_ghosts &&
      (!box.all(Face::Kind::dirichlet) || data.example != 0 || (outside && outside->array)))
    fail("--ghosts data needs Dirichlet values as a formula, from --boundary or --exact");
  data.random_start = data.random_start.value_or(!given);
  if (!given && data.example == 0 && request.options.full_multigrid)
    fail("full multigrid needs data: give --example, --rhs or --exact");
}

/// An array is taken to hold the boundary too, unless it is the inside of the usual grid.
Offset intervals_from(const SolverRequest& request, const ProblemData& data) {
  if (const std::optional<Offset> cells = coefficient_intervals(request.problem, request.box)) return *cells;
  const Box& box = request.box;
  const int fields = request.problem.crystal().size();
  const Offset usual =
      default_size(request.problem, fields > 1 ? Offset{1024, 64, 16} : Offset{1024, 256, 64});
  for (const std::optional<Field>& field : {data.boundary, data.flux, data.exact, data.rhs}) {
    if (!field || !field->array) continue;
    Offset intervals = array_sizes(*field, box.dimension, fields);
    if (!box.cells && box.all(Face::Kind::dirichlet) &&
        intervals == minus(usual, on_axes(box.dimension, 1, 0)))
      break;
    for (int axis = 0; axis < box.dimension; ++axis) {
      intervals[axis] -= box.cells || box.faces[2L * axis].kind == Face::Kind::periodic ? 0 : 1;
      if (intervals[axis] < 2) fail("{}: a grid needs at least 2 intervals on each axis", field->label);
    }
    return intervals;
  }
  return usual;
}

/// Moves the fluxes, and the Dirichlet values that lie on no grid point, into f. Returns those data.
FaceData subtract_face_data(SolverSetup& setup, const ProblemData& data, double* f) {
  std::optional<Field> values =
      data.example != 0 ? example_field(data.example) : (data.boundary ? data.boundary : data.exact);
  const Box& box = setup.request.box;
  const bool lies_between = std::any_of(setup.discrete.fields.begin(), setup.discrete.fields.end(),
                                        [](const Shape& shape) { return shape.half != Offset{}; });
  if (!lies_between || !box.any(Face::Kind::dirichlet)) values.reset();
  if (values && values->array && !data.boundary) {
    setup.notes.emplace_back(
        "the array of --exact holds no values on the faces between the vertices, so those are 0; give them "
        "with --boundary");
    values.reset();
  }
  const std::array<FaceData, 2> sources{
      values ? face_values(*values, setup.discrete.fields) : FaceData(),
      data.flux ? face_values(*data.flux, setup.discrete.fields) : FaceData()};
  FaceData on_faces = [sources, faces = setup.discrete.fields](int field, int face, const Offset& point) {
    const FaceData& source = sources[faces[field].faces[face].kind == Face::Kind::dirichlet ? 0 : 1];
    return source ? source(field, face, point) : 0;
  };
  if (values || data.flux) setup.discrete.equations.subtract_face_data(on_faces, f);
  return on_faces;
}

/// The data is read at those points alone.
void fill_fixed_points(const SolverSetup& setup, const ProblemData& data, double* u) {
  const Diffusion* diffusion = setup.discrete.diffusion.get();
  if (diffusion == nullptr || diffusion->fixed.empty()) return;
  const Shape& shape = setup.discrete.grid();
  const std::optional<Field> values =
      data.example != 0 ? example_field(data.example) : (data.boundary ? data.boundary : data.exact);
  const RowSource source = values ? field_rows(*values, shape, Points::all) : zero_rows();
  fill(
      shape, Points::unknowns,
      [&](int j, int k, int begin, int end, double* row) {
        for (int x = begin; x < end; ++x)
          if (diffusion->is_fixed(shape, {x, j, k})) source(j, k, x, x + 1, row);
      },
      u);
}

RowSource fill_example(SolverSetup& setup, int example, double* f, double* u) {
  const Shape& shape = setup.discrete.fields[0];
  const Stencil& op = setup.plan.method.hierarchy.levels[0].solved().scalar();
  if (setup.discrete.diffusion ||
      (is_uniform(setup.plan.problem.h) && laplacian_sign(power(setup.plan.problem.h[0], 2) * op) == 0))
    setup.notes.emplace_back(
        "the example's solution belongs to -Δ, so with this operator max_error is no discretisation error");
  fill(shape, Points::unknowns, example_right_side(example, shape, op.at({}).sign() < 0 ? -1 : 1), f);
  fill(shape, Points::boundary, example_solution(example, shape), u);
  return example_solution(example, shape);
}

/// Fills one field's f and the boundary of its u, and returns its exact solution where that is known.
RowSource fill_field(const SolverSetup& setup, const ProblemData& data, int index, double* f, double* u) {
  const Shape& shape = setup.discrete.fields[index];
  const auto rows = [&](const std::optional<Field>& field, Points needed) {
    return field ? field_rows(*field, shape, needed, {index, static_cast<int>(setup.discrete.fields.size())})
                 : zero_rows();
  };
  RowSource exact;
  if (data.exact || (!data.rhs && !data.boundary && !data.flux))
    exact = rows(data.exact, data.boundary ? Points::unknowns : Points::all);
  const RowSource boundary = data.boundary || !data.exact ? rows(data.boundary, Points::boundary) : exact;
  if (data.boundary || data.exact) fill(shape, Points::boundary, boundary, u);
  if (data.rhs) fill(shape, Points::unknowns, rows(data.rhs, Points::unknowns), f);
  if (setup.request.options.zero_ghosts)
    subtract_ghosts(shape, setup.plan.method.hierarchy.levels[0].solved().scalar(), boundary, f);
  return exact;
}

void apply_to_exact(SolverSetup& setup, const ProblemData& data, const std::vector<RowSource>& exact,
                    double* f, double* u) {
  setup.notes.emplace_back(
      "with no --rhs, the right-hand side is the stencil applied to --exact, so max_error is the algebraic "
      "error alone");
  const std::size_t points = setup.discrete.fields[0].size();
  for (std::size_t i = 0; i < exact.size(); ++i)
    fill(setup.discrete.fields[i], Points::unknowns, exact[i], u + i * points);
  fill_fixed_points(setup, data, u);
  setup.discrete.equations.apply(u, f);
  for (std::size_t i = 0; i < exact.size(); ++i)
    fill(setup.discrete.fields[i], Points::unknowns, zero_rows(), u + i * points);
}

/// The exact solution of each field, and the data on the faces, where those are known.
std::pair<std::vector<RowSource>, FaceData> fill_data(SolverSetup& setup, const ProblemData& data, double* f,
                                                      double* u) {
  const Shape& shape = setup.discrete.fields[0];
  std::vector<RowSource> exact(setup.discrete.fields.size());
  for (std::size_t i = 0; i < exact.size(); ++i)
    exact[i] = data.example != 0
                   ? fill_example(setup, data.example, f, u)
                   : fill_field(setup, data, static_cast<int>(i), f + i * shape.size(), u + i * shape.size());
  if (data.exact && !data.rhs && !data.flux) {
    apply_to_exact(setup, data, exact, f, u);
    return {exact, nullptr};
  }
  const FaceData on_faces = subtract_face_data(setup, data, f);
  const SystemStencil& op = setup.plan.method.hierarchy.levels[0].solved();
  if (op.is_scalar() && has_dirichlet_vertices(shape) && !setup.request.options.zero_ghosts &&
      largest_radius(op.scalar()) > 1 && (data.rhs || data.boundary))
    setup.notes.emplace_back(
        "beyond the boundary this stencil sees the odd reflection u(-i) = 2 u(0) - u(i), which is of second "
        "order unless the solution's second normal derivative vanishes there; --ghosts data takes those "
        "outer layers from --boundary or --exact");
  return {exact, on_faces};
}

/// Where the solution is only fixed up to a constant, the nearest one counts.
std::optional<double> largest_error(const SolverSetup& setup, const std::vector<RowSource>& exact,
                                    const double* u) {
  if (exact[0] && !setup.discrete.parts.labels.empty()) {
    const Buffer errors(setup.size());
    fill(setup.discrete.grid(), Points::unknowns, exact[0], errors.data());
    std::transform(u, u + errors.size(), errors.data(), errors.data(), std::minus());
    const double error = largest_error_on_parts(setup.discrete, errors.data());
    return std::isfinite(error) ? std::optional(error) : std::nullopt;
  }
  double error = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    if (!exact[i]) return std::nullopt;
    const auto [least, largest] =
        difference_range(setup.discrete.fields[i], exact[i], u + i * setup.discrete.fields[0].size());
    const bool floats = std::any_of(setup.discrete.null.right.begin(), setup.discrete.null.right.end(),
                                    [field = static_cast<int>(i)](const FieldRange& range) {
                                      return field >= range.first && field < range.end;
                                    });
    const double own = floats ? (largest - least) / 2 : std::max(largest, -least);
    if (!std::isfinite(own)) return std::nullopt;
    error = std::max(error, own);
  }
  return error;
}

}  // namespace

SolveResult solve_problem(SolverRequest request, ProblemData data) {
  if (runs_on_matrix(request)) return solve_matrix_problem(request, data);
  check_data(request, data);
  if (request.box.intervals == Offset{}) request.box.intervals = intervals_from(request, data);

  const Stopwatch set_up;
  SolveResult result{set_up_solver(request, 2), data};
  SolverSetup& setup = result.setup;
  result.seconds = set_up.seconds() - setup.sampling_seconds;
  const Buffer f(setup.size());
  result.solution = Buffer(setup.size());
  double* const u = result.solution.data();
  const auto [exact, on_faces] = fill_data(setup, data, f.data(), u);
  for (std::size_t i = 0; *data.random_start && i < setup.discrete.fields.size(); ++i)
    fill_random(setup.discrete.fields[i], data.seed + i, u + i * setup.discrete.fields[0].size());
  fill_fixed_points(setup, data, u);

  const Stopwatch cycles;
  result.convergence = setup.solve(f.data(), u, &setup.notes);
  result.seconds += cycles.seconds();
  result.max_error = largest_error(setup, exact, u);
  if (result.convergence.converged && on_faces && (data.rhs || data.boundary || data.flux))
    result.fluxes = fluxes_of(setup.discrete, on_faces, u);
  return result;
}

}  // namespace lfa::detail
