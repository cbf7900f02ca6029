#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/factors.hpp"
#include "tasks/solver/grid_data.hpp"
#include "tasks/solver/solvability.hpp"
#include "tasks/solver/solver_setup.hpp"

namespace lfa::detail {
namespace {

/// The solver's arrays for a matrix whose rows it moves. The fixed unknowns are set in u, and moved to the
/// right.
class MovedRows {
 public:
  MovedRows(const Embedding& embedding, const double* given_f, double* given_u)
      : f(embedding.numbering().size()), u(f.size()), embedding_(embedding), given_u_(given_u) {
    const SparseMatrix& a = embedding.matrix().entries;
    for (int row = 0; row < a.rows; ++row) {
      if (!std::isfinite(given_f[row] + given_u[row]))
        fail("the right-hand side or the initial guess is not finite in row {}", row + 1);
      if (embedding.slot(row) < 0) given_u[row] = given_f[row] / a.at(row, row);
    }
    for (int row = 0; row < a.rows; ++row) {
      const int slot = embedding.slot(row);
      if (slot < 0) continue;
      u.data()[slot] = given_u[row];
      double& value = f.data()[slot] = given_f[row];
      for (std::size_t k = a.starts[row]; k < a.starts[row + 1]; ++k)
        value -= embedding.slot(a.indices[k]) < 0 ? a.values[k] * given_u[a.indices[k]] : 0;
    }
  }

  void give_back() const {
    for (int row = 0; row < embedding_.matrix().entries.rows; ++row)
      if (embedding_.slot(row) >= 0) given_u_[row] = u.data()[embedding_.slot(row)];
  }

  const Buffer f;
  const Buffer u;

 private:
  const Embedding& embedding_;
  double* given_u_;
};

bool moves_rows(const DiscreteProblem& discrete) {
  return discrete.matrix && !discrete.matrix->is_identity();
}

void take_krylov_method(const Plan& plan, SolverOptions& options) {
  options.conjugate_gradients = plan.krylov == Krylov::conjugate_gradients;
  options.gmres = plan.krylov == Krylov::gmres;
}

/// Sets the safeguards for the set-up's plan. The options are those that the iteration reads.
void guard(SolverSetup& setup, SolverOptions& options, std::vector<std::string>* remarks,
           Safeguards& safeguards) {
  take_krylov_method(setup.plan, options);
  safeguards.slowest_rate = setup.plan.slowest_rate;
  if (std::isinf(safeguards.slowest_rate)) return;
  safeguards.replace = [&setup, &options, remarks](Safeguards& next) -> Multigrid& {
    Plan plan = plan_for(setup.request, setup.discrete, setup.plan.attempt + 1);
    setup.multigrid = build_multigrid(setup.request, setup.discrete, plan);
    if (remarks != nullptr)
      remarks->emplace_back(plan.krylov == setup.plan.krylov
                                ? "aggregated grids were slow on this problem, so black-box grids took over"
                                : "plain cycles were slow on this problem, so a Krylov method took over");
    setup.plan = std::move(plan);
    guard(setup, options, remarks, next);
    return *setup.multigrid;
  };
}

Convergence solve_arrays(SolverSetup& setup, const double* f, double* u, std::vector<std::string>* remarks) {
  SolverOptions options = setup.request.options;
  const Buffer changed =
      solvable_right_side(setup.plan.problem, setup.discrete, f, u, options.remove_mean, remarks);
  const Buffer fixed = fixed_values(setup.discrete, u);
  Safeguards safeguards{setup.discrete.has_uneven_rows};
  guard(setup, options, remarks, safeguards);
  Convergence run =
      iterate(*setup.multigrid, options, changed.size() > 0 ? changed.data() : f, u, safeguards);
  normalise_solution(setup.discrete, u, fixed);
  return run;
}

}  // namespace

std::vector<std::size_t> SolverSetup::array_shape() const {
  return detail::array_shape(discrete.fields[0], static_cast<int>(discrete.fields.size()));
}

double SolverSetup::two_grid_factor() const {
  Hierarchy two = plan.method.hierarchy;
  two.levels.resize(2);
  return highest(cycle_landscape(two), {}).value;
}

Convergence SolverSetup::solve(const double* f, double* u, std::vector<std::string>* remarks) {
  if (moves_rows(discrete)) {
    const MovedRows moved(*discrete.matrix, f, u);
    Convergence run = solve_arrays(*this, moved.f.data(), moved.u.data(), remarks);
    moved.give_back();
    return run;
  }
  try {
    return solve_arrays(*this, f, u, remarks);
  } catch (const InputError&) {
    if (discrete.matrix)
      MovedRows(*discrete.matrix, f, u).give_back();  // which names a row that is not finite
    require_finite_fields(discrete.equations.numbering, f, "the right-hand side", false);
    throw;
  }
}

void SolverSetup::precondition(const double* r, double* z) const {
  if (moves_rows(discrete)) {
    std::fill_n(z, size(), 0.0);
    const MovedRows moved(*discrete.matrix, r, z);
    detail::precondition(*multigrid, moved.f.data(), moved.u.data());
    return moved.give_back();
  }
  require_finite_fields(discrete.equations.numbering, r, "the residual", false);
  if (!discrete.has_mask()) return detail::precondition(*multigrid, r, z);
  std::vector<double> masked(r, r + size());
  clear_absent(discrete, masked.data());
  detail::precondition(*multigrid, masked.data(), z);
  clear_absent(discrete, z);
}

}  // namespace lfa::detail
