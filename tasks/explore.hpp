#pragma once

#include "lfa/model/problem.hpp"
#include "tasks/cost_model.hpp"
#include "tasks/solver/solver_request.hpp"

namespace lfa::detail {

struct ExploreRequest {
  /// What it states of the sweep counts and the coarsening stays fixed.
  Problem problem;
  bool measure = false;
  std::optional<Offset> intervals;
  std::function<void(const std::string&)> progress;
  CostModel costs;
  /// The user's own box, if any option describes one. Without it, the operator keeps its mesh size.
  std::optional<SolverRequest> box;
};

struct Candidate {
  Problem method;
  Hierarchy hierarchy;  // of the analysis that gave the factor
  Krylov krylov = Krylov::none;
  /// Where the factor was sought: on a few frequencies, by a scan, or everywhere. Only the last is no lower
  /// bound.
  enum class Search { samples, scan, supremum };
  Search search = Search::samples;
  /// Of the cycle; in CG, the bound (√κ - 1)/(√κ + 1) that follows from it.
  double factor = 0;
  double cost = 0;
  double work_per_digit = 0;
  bool pareto = false;
  std::optional<double> seconds_per_digit;
  /// The mean reduction by a step on the user's problem.
  std::optional<double> measured_factor;

  bool is_lower_bound() const { return search != Search::supremum; }
  /// To reduce the residual by 1e-10 at the measured rate.
  std::optional<int> steps() const;
  int levels() const { return static_cast<int>(hierarchy.levels.size()); }
};

struct ExploreResult {
  Problem problem;
  std::vector<Candidate> candidates;  // those that converge, least work first
  int tried = 0;
  int pruned = 0;  // families of smoother and coarsening that were left out
  CostModel costs;
  bool interrupted = false;
  Offset intervals{};
  std::vector<std::string> notes;
  /// The problem that was asked about. `problem` is the constant one that stands for it.
  SolverRequest asked;
  bool keeps_mesh = true;    // the box is sized so that its mesh size is that of the analysis
  bool size_is_free = true;  // a candidate may take a nearby one that suits its coarsening
};

/// The solve of the problem that was asked about with this method.
SolverRequest solver_request_for(const ExploreResult& result, const Candidate& candidate);

/// Tries smoothers, sweep counts, coarsenings, weights, cycles and CG, by branch and bound. The leaders are
/// then run. An interrupt ends it with what is known so far.
ExploreResult explore_methods(const ExploreRequest& request);

}  // namespace lfa::detail
