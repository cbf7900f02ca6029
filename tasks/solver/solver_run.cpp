#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/factors.hpp"
#include "tasks/solver/attempts.hpp"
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

/// Moves a set-up through the attempts of `auto`, and after the last back to the best.
class Fallback {
 public:
  /// The options are those that the iteration reads.
  Fallback(SolverSetup& setup, SolverOptions& options, std::vector<std::string>* remarks)
      : setup_(setup), options_(options), remarks_(remarks) {}

  void guard(Safeguards& safeguards) {
    set_krylov(options_, setup_.plan.krylov);
    safeguards.slowest_rate = setup_.plan.slowest_rate;
    if (std::isinf(safeguards.slowest_rate)) return;
    safeguards.slowest_rate = std::min(safeguards.slowest_rate, best_rate_);
    safeguards.replace = [this](Safeguards& next, double rate) -> Multigrid& {
      move_on(rate);
      guard(next);
      return *setup_.multigrid;
    };
  }

 private:
  void move_on(double rate) {
    if (rate < best_rate_) std::tie(best_, best_rate_) = std::pair(setup_.plan.attempt, rate);
    const std::vector<Attempt> attempts = attempts_for(setup_.request, setup_.discrete);
    for (int next = setup_.plan.attempt + 1; next < std::ssize(attempts); ++next)
      if (take(next, attempts[next].change)) return;
    if (best_ >= 0) take(best_, "that was no better, so the best method so far took over again");
    setup_.plan.slowest_rate = HUGE_VAL;
  }

  /// False if the attempt changes nothing, or cannot run on these arrays.
  bool take(int attempt, const char* change) {
    try {
      Plan plan = plan_for(setup_.request, setup_.discrete, attempt);
      const Plan& now = setup_.plan;
      if ((plan.choice == now.choice && plan.grids[1].kind == now.grids[1].kind) ||
          plan.matrix_box != now.matrix_box)
        return false;
      if (plan.levels < std::ssize(plan.grids) && plan.levels < now.levels)
        return false;  // its last grid cannot be factorised
      setup_.multigrid = build_multigrid(setup_.request, setup_.discrete, plan);
      setup_.plan = std::move(plan);
    } catch (const InputError&) {
      return false;
    }
    if (remarks_ != nullptr) remarks_->emplace_back(change);
    return true;
  }

  SolverSetup& setup_;
  SolverOptions& options_;
  std::vector<std::string>* remarks_;
  int best_ = -1;
  double best_rate_ = 1;
};

Convergence solve_arrays(SolverSetup& setup, const double* f, double* u, std::vector<std::string>* remarks) {
  SolverOptions options = setup.request.options;
  const Buffer changed =
      solvable_right_side(setup.plan.problem, setup.discrete, f, u, options.remove_mean, remarks);
  const Buffer fixed = fixed_values(setup.discrete, u);
  Safeguards safeguards{setup.discrete.has_uneven_rows};
  Fallback fallback(setup, options, remarks);
  fallback.guard(safeguards);
  Convergence run =
      iterate(*setup.multigrid, options, changed.size() > 0 ? changed.data() : f, u, safeguards);
  normalise_solution(setup.discrete, u, fixed);
  return run;
}

}  // namespace

std::vector<std::size_t> SolverSetup::array_shape() const {
  return detail::array_shape(discrete.fields[0], static_cast<int>(discrete.fields.size()));
}

SolverRequest SolverSetup::as_stated() const {
  return stated_request(request, discrete, attempts_for(request, discrete)[plan.attempt]).request;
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
