#pragma once

#include <memory>

#include "mg/iteration.hpp"
#include "tasks/solver/plan.hpp"

namespace lfa::detail {

/// A discrete problem, the plan for it, and the multigrid that runs the plan.
struct SolverSetup {
  SolverRequest request;  // with the mesh size of its box
  DiscreteProblem discrete;
  Plan plan;
  std::shared_ptr<Multigrid> multigrid;
  std::vector<std::string> notes;
  double sampling_seconds = 0;  // spent on reading the coefficient

  /// Of the user's arrays, which hold each field in turn.
  std::size_t size() const { return discrete.fields.size() * discrete.fields[0].size(); }
  /// Their sizes, slowest axis first, as NumPy lists them.
  std::vector<std::size_t> array_shape() const;
  /// The request with what `auto` has settled on stated.
  SolverRequest as_stated() const;
  /// The prediction for the two finest grids.
  double two_grid_factor() const;

  /// Fails on data that has no solution. A singular part gets the solution of mean zero. If the plan proves
  /// too slow, the next one takes its place for good.
  Convergence solve(const double* f, double* u, std::vector<std::string>* remarks = nullptr);
  /// z = B r, for one cycle B from zero with zero boundary data.
  void precondition(const double* r, double* z) const;
};

/// `caller_arrays` is the number of arrays that the caller is about to allocate, for the check on memory.
SolverSetup set_up_solver(SolverRequest request, int caller_arrays);

std::shared_ptr<Multigrid> build_multigrid(const SolverRequest& request, const DiscreteProblem& discrete,
                                           const Plan& plan);

}  // namespace lfa::detail
