#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/factors.hpp"
#include "mg/sparse/corrections.hpp"
#include "tasks/solver/grid_data.hpp"
#include "tasks/solver/matrix_solver.hpp"
#include "tasks/solver/solver_setup.hpp"

namespace lfa::detail {
namespace {

/// The mean of one field's equations over the box, if it is not zero to rounding. Fails unless it may be
/// removed.
double removable_mean(const SolverSetup& setup, const FieldRange& range, const double* f,
                      std::vector<std::string>* remarks) {
  const Numbering& numbering = setup.equations->numbering;
  const int field = range.first;
  const Shape& shape = numbering.field(field);
  const Shape bare =
      bare_shape(shape.dimension, range.end == field + 1
                                      ? shape.counts()
                                      : Offset{numbering.start(range.end) - numbering.start(field), 0, 0});
  f += numbering.start(field);
  const double cells = 1.0 * std::max(shape.intervals[0], 1) * std::max(shape.intervals[1], 1) *
                       std::max(shape.intervals[2], 1);
  const double mean = mean_value(bare, f) * bare.unknowns() / cells / (range.end - field);
  const double largest = largest_on_unknowns(bare, f);
  if (!(std::abs(mean) > 0x1p-52 * largest)) return 0;
  const std::string whose =
      setup.fields.size() == 1 ? "" : " of field " + setup.problem.crystal().unknowns[field].name;
  const char* with_walls = shape.periodic ? "" : ", with the boundary data in it,";
  // A few roundings of the data, or in double precision also those of a long sum.
  const bool is_rounding =
      std::abs(mean) <= std::max(1e-11, 2 * apparent_precision(f, bare.size())) * largest;
  if (!is_rounding && !setup.request.options.remove_mean)
    fail(
        "this {}problem has no solution: constants are in the operator's kernel, so the right-hand side{}{} "
        "needs mean zero, not {:.3g}; --remove-mean subtracts that",
        shape.periodic ? "periodic " : "", whose, with_walls, mean);
  if (remarks != nullptr && std::abs(mean) > 1e-11 * largest)
    remarks->push_back(fmt::format("the right-hand side's mean{} of {:.3g} {}is removed", whose, mean,
                                   is_rounding ? "is zero to the precision of its data, and " : ""));
  return mean;
}

void require_finite_fields(const SolverSetup& setup, const double* values, const char* what,
                           bool with_boundary) {
  for (std::size_t field = 0; field < setup.fields.size(); ++field)
    require_finite(setup.fields[field], values + field * setup.fields[0].size(), what, with_boundary);
}

Convergence solve_vectors(const SolverSetup& setup, const double* f, double* u,
                          std::vector<std::string>* remarks) {
  const Equations& equations = *setup.equations;
  const Numbering& numbering = equations.numbering;
  const bool in_place = equations.needs_no_copy();
  const Buffer right_side(numbering.size());
  const Buffer iterate_copy(in_place ? 0 : numbering.size());
  double* const own_u = in_place ? u : iterate_copy.data();
  const double* own_f = in_place ? f : right_side.data();
  if (!in_place) {
    equations.right_side(f, u, right_side.data());
    equations.gather(u, own_u);
  }
  for (const FieldRange& range : setup.null.left) {
    const double mean = removable_mean(setup, range, own_f, remarks);
    if (mean == 0) continue;
    double* const changed = right_side.data();
    if (own_f != changed) equations.gather(f, changed);
    own_f = changed;
    equations.apply_shares(-1, changed);
    ordered_sum(
        numbering.start(range.end) - numbering.start(range.first),
        [=, values = changed + numbering.start(range.first)](std::size_t i) { return values[i] -= mean; });
    equations.apply_shares(1, changed);
  }
  const Convergence run = iterate(*setup.multigrid, setup.request.options, own_f, own_u);
  remove_means(numbering, setup.null.right, own_u);
  if (!in_place) equations.scatter(own_u, u);
  return run;
}

}  // namespace

std::vector<std::size_t> SolverSetup::array_shape() const {
  return detail::array_shape(fields[0], static_cast<int>(fields.size()));
}

double SolverSetup::unknowns() const {
  return equations && slots.empty() ? equations->numbering.size() : fields[0].unknowns();
}

double SolverSetup::two_grid_factor() const {
  Hierarchy two = method.hierarchy;
  two.levels.resize(2);
  return highest(cycle_landscape(two), {}).value;
}

Convergence SolverSetup::solve(const double* f, double* u, std::vector<std::string>* remarks) const {
  if (!slots.empty()) return solve_on_matrix(*this, f, u, remarks);
  if (!equations) return iterate(*multigrid, request.options, f, u);
  try {
    return solve_vectors(*this, f, u, remarks);
  } catch (const InputError&) {
    // These know the place in the caller's own arrays.
    require_finite_fields(*this, f, "the right-hand side", false);
    require_finite_fields(*this, u, "the initial guess or boundary value", true);
    throw;
  }
}

void SolverSetup::precondition(const double* r, double* z) const {
  if (!slots.empty()) return precondition_on_matrix(*this, r, z);
  require_finite_fields(*this, r, "the residual", false);
  if (!equations || equations->needs_no_copy()) return detail::precondition(*multigrid, r, z);
  const Buffer own_r(equations->numbering.size());
  const Buffer own_z(own_r.size());
  equations->right_side(r, nullptr, own_r.data());
  detail::precondition(*multigrid, own_r.data(), own_z.data());
  std::fill_n(z, size(), 0.0);
  equations->scatter(own_z.data(), z);
}

}  // namespace lfa::detail
