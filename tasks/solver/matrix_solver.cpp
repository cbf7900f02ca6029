#include "tasks/solver/matrix_solver.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "lfa/core/fail.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/gallery/transfers.hpp"
#include "lfa/model/carried.hpp"
#include "mg/iteration.hpp"
#include "mg/sparse/sparse_levels.hpp"
#include "mg/varying/varying_levels.hpp"
#include "tasks/solver/automatic.hpp"

namespace lfa::detail {
namespace {

/// Calls visit(row, column, value) for the entries among the rows that are not fixed.
template <class Visit>
void each_free_entry(const AssembledMatrix& matrix, const Visit& visit) {
  const SparseMatrix& a = matrix.entries;
  for (int row = 0; row < a.rows; ++row)
    for (std::size_t k = a.starts[row]; k < a.starts[row + 1] && matrix.is_fixed[row] == 0; ++k)
      if (matrix.is_fixed[a.indices[k]] == 0 && a.values[k] != 0) visit(row, a.indices[k], a.values[k]);
}

class MatrixPlanner {
 public:
  explicit MatrixPlanner(const SolverRequest& request)
      : setup_{request, request.problem},
        problem_(setup_.problem),
        matrix_(*problem_.matrix()),
        op_(finest_operator(problem_)) {
    const SolverOptions& options = request.options;
    if (problem_.lacks_transfers()) fail("{}", missing_transfers_text());
    if (matrix_.entries.is_complex())
      fail("the solver takes a complex matrix only as its interior operator on a box; give --n");
    if (options.periodic || !(options.bc + options.grid + options.size).empty() || options.zero_ghosts ||
        problem_.stated.h)
      fail(
          "a matrix has its own grid and boundary; drop --bc, --grid, --size and --ghosts, or give --n to "
          "solve with its interior operator on a box");
    if (problem_.galerkin == false)
      fail("the coarse operators of a matrix are Galerkin; drop --coarse-operator");
    require_solver_options(options);
    require_memory(100.0 * static_cast<double>(matrix_.entries.values.size()), "the solver for this matrix");
    problem_.galerkin = true;
    examine();
  }

  SolverSetup run() {
    const Offset& c = problem_.coarsening;
    const Offset reach = radius(op_);
    const bool follows_matrix = op_.rows() == 1 && std::max({reach[0], reach[1], reach[2]}) == 1 &&
                                std::max({c[0], c[1], c[2]}) == 2 &&
                                (!problem_.stated.transfers || problem_.interpolation.follows_operator);
    if (!follows_matrix || !build_black_box()) build_general();
    const int rows = matrix_.entries.rows;
    Box& box = setup_.request.box;
    box = matrix_.shape && op_.rows() == 1
              ? Box{problem_.dimension(), times(*matrix_.shape, on_axes(problem_.dimension(), 1, 0)), true}
              : Box{1, {rows, 0, 0}, true};
    setup_.fields = {Shape(box, {})};
    setup_.notes = notes_on(problem_);
    return std::move(setup_);
  }

 private:
  void examine() {
    const SparseMatrix& a = matrix_.entries;
    std::vector<std::array<double, 3>> sums(a.rows);  // of the row, of the column, and of the sizes
    double asymmetry = 0;
    each_free_entry(matrix_, [&](int row, int column, double value) {
      sums[row][0] += value;
      sums[column][1] += value;
      sums[row][2] += std::abs(value);
    });
    each_free_entry(matrix_, [&](int row, int column, double value) {
      asymmetry = std::max(asymmetry, std::abs(value - a.at(column, row)) / sums[row][2]);
    });
    const auto all_vanish = [&](int kind) {
      return std::all_of(sums.begin(), sums.end(),
                         [&](const auto& sum) { return std::abs(sum[kind]) <= 1e-12 * sum[2]; });
    };
    if (all_vanish(0) && !all_vanish(1))
      fail(
          "this matrix is singular and its columns do not add up to zero, so it is unknown which data has a "
          "solution; fix one unknown");
    if (all_vanish(0)) setup_.null = NullFields::scalar();
    if (setup_.request.options.conjugate_gradients && asymmetry > 1e-6)
      fail("--krylov cg needs a symmetric matrix; use --krylov gmres");
    for (int row = 0; row < a.rows; ++row) {
      if (matrix_.is_fixed[row] != 0 && a.at(row, row) == 0) fail("row {} of the matrix is zero", row + 1);
      if (matrix_.is_fixed[row] == 0 && matrix_.placement[row].unknown < 0)
        fail(
            "row {} lies off the lattice of the others, so the solver has no coarse grid for it; give --n to "
            "solve with the interior operator on a box",
            row + 1);
    }
  }

  /// The matrix in this numbering, where `corner` is the first cell. Rows that it lacks get a tiny diagonal.
  SparseMatrix embedded(const Numbering& numbering, const Offset& corner) {
    std::vector<int>& slots = setup_.slots;
    slots.assign(matrix_.entries.rows, -1);
    std::vector<char> is_taken(numbering.size());
    for (int row = 0; row < matrix_.entries.rows; ++row) {
      const auto& [cell, unknown] = matrix_.placement[row];
      if (matrix_.is_fixed[row] == 0)
        is_taken[slots[row] = numbering.index(unknown, streamed(minus(cell, corner), problem_.dimension()))] =
            1;
    }
    Triplets entries;
    double least = HUGE_VAL;
    each_free_entry(matrix_, [&](int row, int column, double value) {
      entries.add(slots[row], slots[column], value);
      if (row == column && std::abs(value) < std::abs(least)) least = value;
    });
    for (int slot = 0; slot < numbering.size(); ++slot)
      if (is_taken[slot] == 0) entries.add(slot, slot, std::isinf(least) ? 1 : 1e-6 * least);
    setup_.equations = {numbering};
    return compressed(numbering.size(), numbering.size(), {&entries, 1});
  }

  /// Returns whether the cycle is symmetric.
  bool tune_method(const SystemStencil& op, int levels, const Shape& shape) {
    const bool needs_symmetry = setup_.request.options.conjugate_gradients;
    const Variation* variation = problem_.variation();
    const bool varies = variation != nullptr || op_.period() != unit_box;
    if (problem_.automatic_smoother ||
        (!problem_.smoother && !problem_.post_smoother && (varies || op.rows() > 1)))
      setup_.choice = choose_method(
          problem_, op,
          {false, needs_symmetry, variation != nullptr && variation->changes_direction, varies});
    problem_ = with_tuned_parameters(or_optimal_smoother(problem_));
    Problem reference = problem_;
    reference.automatic_coarsening = false;
    reference.discretization.at = constant_operator(op);
    setup_.method = tune(reference, levels, false);
    const std::optional<std::string> reason = asymmetry(setup_.method.hierarchy, shape);
    if (needs_symmetry && reason) fail("--krylov cg needs a symmetric method, but {}", *reason);
    return !reason;
  }

  void finish(std::unique_ptr<WholeLevels> levels) {
    const int available = static_cast<int>(levels->count());
    setup_.levels = problem_.stated.levels ? problem_.levels : available;
    if (setup_.levels > available)
      fail("--levels {}: this matrix gives only {} grids", setup_.levels, available);
    setup_.multigrid =
        std::make_shared<Multigrid>(std::move(levels), nullptr, setup_.method.hierarchy, setup_.levels - 1);
  }

  /// False if the matrix or the smoother does not suit these levels.
  bool build_black_box() {
    const int dimension = problem_.dimension();
    const Placement& placement = matrix_.placement;
    Box box{dimension, times(placement.extent(), on_axes(dimension, 1, 0)), true};
    each_free_entry(matrix_, [&](int row, int column, double) {
      for (int axis = 0; axis < dimension; ++axis)
        if (const int n = box.intervals[axis];
            n > 3 && std::abs(placement[row].cell[axis] - placement[column].cell[axis]) == n - 1)
          box.faces[2L * axis].kind = box.faces[2L * axis + 1].kind = Face::Kind::periodic;
    });
    const Shape shape(box, {});
    const std::optional<VaryingStencil> rows =
        varying_operator(embedded(Numbering({shape}), placement.low()), shape);
    if (!rows || problem_.labels.has_formula) return false;
    Stencil mean(dimension);
    for (const Stencil& row : op_.blocks()) mean = mean + Rational(1, volume(op_.period())) * row;
    const Problem given = problem_;
    problem_.interpolation = named_transfer(TransferRole::interpolation, TransferKind::operator_dependent);
    problem_.restriction = named_transfer(TransferRole::restriction, TransferKind::transpose);
    std::tie(problem_.labels.interpolation, problem_.labels.restriction) =
        std::pair("operator-dependent", "transpose");
    const bool symmetric = tune_method(mean, 2, bare_shape(dimension, shape.counts()));
    const Level& finest = setup_.method.hierarchy.levels[0];
    for (const Sweep& sweep : all_sweeps(finest))
      if (const auto* stencil = sweep[0].as<StencilStage>();
          stencil != nullptr && (!is_cross(mean) || largest_radius(stencil->inverse.scalar()) > 1)) {
        problem_ = given;
        return false;
      }
    finish(black_box_levels(
        {finest, shape, nullptr,
         !setup_.null.right.empty() && std::count(setup_.slots.begin(), setup_.slots.end(), -1) == 0,
         symmetric, problem_.automatic_coarsening ? std::optional(mean) : std::nullopt,
         problem_.stated.levels ? problem_.levels : 100UL, &*rows}));
    return true;
  }

  /// On a periodic box with room around the matrix, so that no rule for walls is needed.
  void build_general() {
    if (problem_.automatic_coarsening || problem_.labels.has_formula)
      fail("on this matrix the solver takes neither --coarsening auto nor a formula");
    constexpr double largest_coarsest = 3000;
    const int dimension = problem_.dimension();
    const Placement& placement = matrix_.placement;
    const bool repeats =
        problem_.coarse_grids.empty() || problem_.coarse_grids[0].crystal == problem_.crystal();
    const Offset step = coarsening_at(problem_, 0);
    int count = 2;
    Offset spacing = step;
    while (repeats &&
           (problem_.stated.levels ? count < problem_.levels
                                   : matrix_.entries.rows > largest_coarsest * volume(spacing)) &&
           volume(spacing) * volume(step) < volume(placement.extent()))
      std::tie(count, spacing) = std::pair(count + 1, times(spacing, step));
    problem_.stated.coarsening = true;
    tune_method(op_, count, bare_shape(dimension, on_axes(dimension, 4, 0)));
    const Hierarchy& hierarchy = setup_.method.hierarchy;
    spacing = common_period(spacing, op_.period());
    const Offset corner = times(divide(placement.low(), spacing), spacing);
    const Offset room = plus(radius(hierarchy.levels[0].interpolation), on_axes(dimension, 2, 0));
    const Offset cells =
        times(plus(divide(minus(plus(placement.low(), placement.extent()), corner), spacing), room), spacing);
    SparseRequest request{hierarchy, {}, nullptr, true};
    for (const Level& level : hierarchy.levels)
      request.grids.emplace_back(std::vector(
          level.crystal.size(), bare_shape(dimension, streamed(times(divide(cells, level.crystal.spacing),
                                                                     on_axes(dimension, 1, 0)),
                                                               dimension))));
    const SparseMatrix matrix = embedded(request.grids[0], corner);
    request.matrix = &matrix;
    NullFields unused;
    finish(sparse_levels(request, unused));
  }

  SolverSetup setup_;
  Problem& problem_;
  const AssembledMatrix& matrix_;
  SystemStencil op_;
};

/// Subtracts the mean over the unknowns that are not fixed, and returns it.
double remove_free_mean(const std::vector<int>& slots, double* vector) {
  double sum = 0;
  for (const int slot : slots) sum += slot < 0 ? 0 : vector[slot];
  const double mean = sum / static_cast<double>(slots.size() - std::count(slots.begin(), slots.end(), -1));
  for (const int slot : slots)
    if (slot >= 0) vector[slot] -= mean;
  return mean;
}

/// The solver's vector of f, with the fixed unknowns set in u and moved to the right.
Buffer reduced_right_side(const SolverSetup& setup, const double* f, double* u) {
  const SparseMatrix& a = setup.problem.matrix()->entries;
  const std::vector<int>& slots = setup.slots;
  Buffer b(setup.equations->numbering.size());
  for (int row = 0; row < a.rows; ++row) {
    if (!std::isfinite(f[row] + u[row]))
      fail("the right-hand side or the initial guess is not finite in row {}", row + 1);
    if (slots[row] < 0) u[row] = f[row] / a.at(row, row);
  }
  for (int row = 0; row < a.rows; ++row) {
    if (slots[row] < 0) continue;
    double& value = b.data()[slots[row]] = f[row];
    for (std::size_t k = a.starts[row]; k < a.starts[row + 1]; ++k)
      value -= slots[a.indices[k]] < 0 ? a.values[k] * u[a.indices[k]] : 0;
  }
  return b;
}

void scatter_free(const std::vector<int>& slots, const double* vector, double* u) {
  for (std::size_t row = 0; row < slots.size(); ++row)
    if (slots[row] >= 0) u[row] = vector[slots[row]];
}

}  // namespace

bool runs_on_matrix(const SolverRequest& request) {
  if (request.problem.variation() != nullptr && request.box.intervals != Offset{})
    fail("the rows of this matrix do not repeat, so it has no other size than its own; drop --n");
  return request.problem.matrix() != nullptr && request.box.intervals == Offset{};
}

SolverSetup set_up_on_matrix(const SolverRequest& request) { return MatrixPlanner(request).run(); }

Convergence solve_on_matrix(const SolverSetup& setup, const double* f, double* u,
                            std::vector<std::string>* remarks) {
  const Buffer b = reduced_right_side(setup, f, u);
  const Buffer x(b.size());
  for (std::size_t row = 0; row < setup.slots.size(); ++row)
    if (setup.slots[row] >= 0) x.data()[setup.slots[row]] = u[row];
  const bool is_singular = !setup.null.right.empty();
  const double largest = std::abs(*std::max_element(
      b.data(), b.data() + b.size(), [](double p, double q) { return std::abs(p) < std::abs(q); }));
  if (const double mean = is_singular ? remove_free_mean(setup.slots, b.data()) : 0;
      std::abs(mean) > 1e-11 * largest) {
    if (!setup.request.options.remove_mean)
      fail(
          "this problem has no solution: constants are in the matrix's kernel, so the right-hand side needs "
          "mean zero, not {:.3g}; --remove-mean subtracts that",
          mean);
    if (remarks != nullptr)
      remarks->push_back(fmt::format("the right-hand side's mean of {:.3g} is removed", mean));
  }
  Convergence run = iterate(*setup.multigrid, setup.request.options, b.data(), x.data());
  if (is_singular) remove_free_mean(setup.slots, x.data());
  scatter_free(setup.slots, x.data(), u);
  return run;
}

void precondition_on_matrix(const SolverSetup& setup, const double* r, double* z) {
  std::fill_n(z, setup.slots.size(), 0.0);
  const Buffer b = reduced_right_side(setup, r, z);
  const Buffer x(b.size());
  precondition(*setup.multigrid, b.data(), x.data());
  scatter_free(setup.slots, x.data(), z);
}

}  // namespace lfa::detail
