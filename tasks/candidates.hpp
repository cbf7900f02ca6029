#pragma once

#include "lfa/fourier/factors.hpp"
#include "lfa/model/problem.hpp"

/// The methods that `explore` and a diagnosis try. They are built from the words of their options, so that a
/// command can repeat them.
namespace lfa::detail {

/// A smoother and a coarsening, which are tuned once for all sweep counts.
struct Family {
  std::string smoother;
  int most_sweeps = 4;
  Offset coarsening = unit_box;
  /// The family that goes first. If its work is more than `hopeless` times the least, this one is left out.
  std::optional<std::size_t> after;
  double hopeless = 0;
  bool needs_design = false;  // or another search, which costs far more than its analysis
};

/// How much of its analysis an operator's symmetries allow within a few seconds.
struct Effort {
  int designs = 0;                // families that need one
  bool designs_cycles = false;    // distinct stencils for the sweeps
  bool reaches_supremum = false;  // of the leader, at depth
};
Effort effort_for(const Problem& problem);

/// The promising ones come first: for flat cells, lines along the strong axis and semi-coarsening.
std::vector<Family> families_for(const Problem& problem);

/// The largest height on a few frequencies.
double sampled_bound(const Landscape& landscape);

/// With the smoother's usual ω.
Problem with_smoother(Problem problem, const std::string& smoother);
/// These weights rounded to four decimals, as --omega lists them.
Problem with_listed_weights(Problem problem, DesignedWeights::Stages stages);

}  // namespace lfa::detail
