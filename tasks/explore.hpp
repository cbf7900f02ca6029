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
  /// The user's own box, on which the leaders are then run, and the options that describe it.
  std::optional<SolverRequest> box;
  OptionWords box_options;
};

struct Candidate {
  Problem method;
  Hierarchy hierarchy;  // of the analysis that gave the factor
  bool in_cg = false;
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
  /// The mean reduction by a step on the user's box.
  std::optional<double> measured_factor;

  bool is_lower_bound() const { return search != Search::supremum; }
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
  OptionWords box_options;
  Variables given_variables;  // `problem` has those of the constant problem that stands for a coefficient
};

/// Tries smoothers, sweep counts, coarsenings, weights, cycles and CG, by branch and bound. An interrupt ends
/// it with what is known so far.
ExploreResult explore_methods(const ExploreRequest& request);

}  // namespace lfa::detail
