#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lfa/model/problem.hpp"

namespace lfa::detail {

/// A method with everything chosen.
struct TunedMethod {
  Hierarchy hierarchy;
  /// On the finest level.
  double omega = 1;
  double post_omega = 1;
  Weight::Rule rule = Weight::Rule::given;  // of the pre-smoother; never `usual`
  /// False where ω was searched for on a problem that is not convex.
  bool omega_is_global = true;
  /// The pre-smoother's stencil without ω, where it is one.
  std::optional<Stencil> stencil;
  /// Of a Chebyshev pre-smoother, on the finest level.
  std::optional<DampedInterval> interval;
};

/// Builds `levels` levels and their smoothers. ω and designed stencils are found anew on each level whose
/// operator is not a multiple of the one above it. `opt-two-grid` minimises the factor of the whole cycle,
/// or without `as_a_whole`, as a solver's deep hierarchy needs, that of two grids at a time.
TunedMethod tune(const Problem& problem, int levels, bool as_a_whole = true);

/// The same, and if the problem has sweeps on its coarsest grid, the last level holds those.
TunedMethod tune_with_last_sweeps(const Problem& problem, int levels, bool as_a_whole = true);

/// Replaces the ranges of free parameters with their best values. Fails on a range in the operator itself.
Problem with_tuned_parameters(Problem problem, bool whole_cycle = true);

bool operator_depends_on(const Problem& problem, const std::string& parameter);
/// With that parameter at a place in its range that no one would choose.
Problem with_moved_parameter(Problem problem, const std::string& parameter);
/// How many of `levels` grids have a symbol of at most `most_rows`; how many of them a search for ω or for
/// parameters runs on; and how many can be analysed at all.
int grids_within(const Problem& problem, int levels, double most_rows);
int tuned_grids(const Problem& problem, int levels);
int deepest_analysis(const Problem& problem, int levels);

/// Refuses too many grids or too large a coarsening before any work is done.
void require_symbol_fits(const Problem& problem);

}  // namespace lfa::detail
