#include "tasks/solver/discrete_problem.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "mg/iteration.hpp"
#include "mg/sparse/sparse_levels.hpp"
#include "tasks/solver/coefficient.hpp"
#include "tasks/solver/grid_data.hpp"

namespace lfa::detail {
namespace {

/// Beyond this ratio of row sizes, the large rows can hide an error in the others from the residual's norm.
constexpr double tolerated_spread = 1e4;

void require_fitting_box(const Crystal& crystal, const SystemStencil& op, const Box& box,
                         const std::string& name) {
  if (box.cells && !crystal.is_collocated())
    fail("the fields of this system have their own positions; drop --grid cell");
  for (int axis = 0; axis < box.dimension; ++axis)
    if (box.faces[2L * axis].kind == Face::Kind::periodic && box.intervals[axis] % op.period()[axis] != 0)
      fail("the operator's period of {} does not divide {}", sizes_text(op.period(), box.dimension), name);
  for (int field = 0; crystal.is_element && !box.all(Face::Kind::periodic) && field < crystal.size(); ++field)
    if (op.at({}, field, field).entries().empty() || box.any(Face::Kind::neumann) ||
        box.any(Face::Kind::robin))
      fail("elements take periodic faces, or without a pressure Dirichlet ones; use --bc periodic");
}

void set_rows(DiscreteProblem& discrete, GridRows rows) {
  const RowFacts& facts = discrete.facts = survey(rows);
  discrete.has_uneven_rows = facts.largest_size > tolerated_spread * facts.least_size;
  const auto holds_unknown = [&](const Offset& point) {
    return discrete.diffusion && discrete.is_unknown(discrete.grid(), plus(point, discrete.grid().first()));
  };
  if ((facts.has_gaps || volume(rows.size) == 1) && !rows.table)
    discrete.parts = parts_of(rows, holds_unknown);
  else if (facts.sum_total == 0)
    discrete.null = NullFields::scalar();
  discrete.rows = std::move(rows);
}

std::vector<DiscreteProblem::HeldCoupling> held_couplings(const DiscreteProblem& discrete) {
  const Shape& shape = discrete.grid();
  const std::vector<char>& fixed = discrete.diffusion->fixed;
  std::vector<char> is_beside(fixed.size());
  for (std::size_t i = 0; i < fixed.size(); ++i) {
    if (fixed[i] == 0) continue;
    const Offset point = shape.point(i);
    for (const Offset& o : discrete.rows->offsets)
      if (const Offset next = wrapped(shape, plus(point, o)); shape.is_unknown(next))
        is_beside[shape.index(next)] = 1;
  }
  std::vector<DiscreteProblem::HeldCoupling> couplings;
  std::vector<Term> terms;
  for (std::size_t i = 0; i < fixed.size(); ++i) {
    if (is_beside[i] == 0 || fixed[i] != 0) continue;
    terms.clear();
    discrete.equations.rule(0, shape.point(i), terms);
    for (const Term& term : terms)
      if (const std::size_t other = shape.index(wrapped(shape, term.point));
          term.face < 0 && fixed[other] != 0 && term.value != 0)
        couplings.push_back({i, other, term.value});
  }
  return couplings;
}

/// The data of a singular problem must be orthogonal to the kernel of the transpose, which is known only if
/// that holds the constants too.
void require_known_solvability(const DiscreteProblem& discrete) {
  const std::vector<int>& labels = discrete.parts.labels;
  std::vector<std::array<double, 2>> columns(discrete.equations.numbering.size());  // sums and sizes
  for (const MatrixEntry& entry : discrete.matrix->entries()) {
    columns[entry.column][0] += entry.value;
    columns[entry.column][1] += std::abs(entry.value);
  }
  for (std::size_t slot = 0; slot < columns.size(); ++slot)
    if ((labels.empty() || labels[slot] >= 0) &&
        std::abs(columns[slot][0]) > given_sum_tolerance * columns[slot][1])
      fail(
          "this matrix is singular and its columns do not add up to zero, so it is unknown which data has a "
          "solution; fix one unknown");
}

void require_solvable_rows(const Embedding& embedding) {
  const AssembledMatrix& matrix = embedding.matrix();
  for (int row = 0; row < matrix.entries.rows && !embedding.is_identity(); ++row)
    if (matrix.is_fixed[row] != 0 && matrix.entries.at(row, row) == 0)
      fail("row {} of the matrix is zero", row + 1);
}

bool has_uneven_sizes(int size, const std::vector<MatrixEntry>& entries) {
  std::vector<double> sizes(size);
  for (const MatrixEntry& entry : entries) sizes[entry.row] += std::abs(entry.value);
  std::erase(sizes, 0.0);
  return std::ranges::max(sizes) > tolerated_spread * std::ranges::min(sizes);
}

}  // namespace

double DiscreteProblem::unknowns() const {
  return matrix ? fields[0].unknowns() : equations.numbering.size() - parts.absent_count;
}

DiscreteProblem box_problem(const Problem& problem, const Box& box, const SolverOptions& options,
                            const std::shared_ptr<const Diffusion>& diffusion) {
  constexpr double tolerated_by_points = 8;  // the change in the ratio of two axes' k
  const SystemStencil op = solved_operator(problem);
  DiscreteProblem discrete{fmt::format("a grid of {} intervals", sizes_text(box.intervals, box.dimension))};
  require_fitting_box(problem.crystal(), op, box, discrete.name);
  discrete.fields = field_shapes(box, problem.crystal(), op);
  Shape& shape = discrete.fields[0];
  if (options.zero_ghosts) {
    if (!op.is_scalar() || diffusion || !has_dirichlet_vertices(shape))
      fail("--ghosts data needs a constant scalar stencil on a Dirichlet vertex grid");
    shape.outside = Closure::zero;
  }
  discrete.equations = {Numbering(discrete.fields),
                        diffusion ? diffusion_rule(diffusion, shape) : stencil_rule(op, discrete.fields),
                        std::ranges::max(radius(op))};
  discrete.equations.is_complex = problem.crystal().is_complex;
  discrete.equations.is_constant = !diffusion;
  discrete.typical =
      diffusion ? finest_operator(typical_problem(problem, *diffusion)) : finest_operator(problem);
  discrete.diffusion = diffusion;
  discrete.varies = diffusion != nullptr;
  discrete.changes_direction = diffusion && ratios_vary(*diffusion, tolerated_by_points);
  if (diffusion)
    set_rows(discrete, diffusion_rows(diffusion, shape));
  else if (op.is_scalar() && !problem.crystal().is_element && discrete.equations.reach <= 1 &&
           !problem.outer_operator)
    set_rows(discrete, rows_of(varying_operator(op.scalar(), shape),
                               is_symmetric(op.scalar()) && closure_is_symmetric(op, shape)));
  else
    discrete.null = null_fields(discrete.equations);
  if (op.is_scalar() && discrete.is_singular() && !closure_is_symmetric(op, shape))
    fail(
        "this problem is singular, and its stencil is not even across the walls, so it is unknown which "
        "data has a solution; make one face Dirichlet or Robin");
  if (discrete.unknowns() == 0)
    fail("no unknown is left: every point is solid or fixed, from the point {} on",
         place_text(shape, shape.first()));
  if (diffusion && !diffusion->fixed.empty()) discrete.held = held_couplings(discrete);
  return discrete;
}

Embedding embedded_matrix(const Problem& problem, const Offset& period) {
  const Placement& placement = problem.matrix()->placement;
  const MatrixFacts facts = examine_matrix(*problem.matrix(), problem.dimension());
  MatrixBox least{placement.low(), cells_for(*problem.matrix(), problem.dimension()), facts.wraps};
  for (int axis = 0; axis < 3; ++axis) {
    const int before = modulo(least.corner[axis], period[axis]);
    least.corner[axis] -= before;
    least.cells[axis] += facts.wraps[axis] != 0 ? 0 : before;
  }
  return {problem.discretization.matrix, facts, problem.dimension(), least};
}

DiscreteProblem matrix_problem(const Problem& problem, Embedding embedding) {
  const AssembledMatrix& matrix = embedding.matrix();
  const int dimension = problem.dimension();
  require_solvable_rows(embedding);
  const Box arrays = matrix.shape && matrix.placement.unknowns() == 1
                         ? Box{dimension, times(*matrix.shape, on_axes(dimension, 1, 0)), true}
                         : Box{1, {matrix.entries.rows, 0, 0}, true};
  DiscreteProblem discrete{"this matrix", {Shape(arrays, {})}, {embedding.numbering()}};
  discrete.typical = finest_operator(problem);
  discrete.varies = matrix.variation || discrete.typical.period() != unit_box;
  discrete.changes_direction = matrix.variation && matrix.variation->changes_direction;
  if (!embedding.facts().offsets.empty()) {
    set_rows(discrete, embedding.rows());
  } else {
    const std::vector<MatrixEntry> entries = embedding.entries();
    discrete.parts = parts_of(embedding.numbering().size(), entries);
    discrete.has_uneven_rows = has_uneven_sizes(embedding.numbering().size(), entries);
  }
  const bool symmetric = embedding.facts().symmetric;
  discrete.matrix = std::move(embedding);
  if (discrete.is_singular() && !symmetric) require_known_solvability(discrete);
  return discrete;
}

}  // namespace lfa::detail
