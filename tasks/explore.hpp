#pragma once

#include "lfa/model/problem.hpp"

namespace lfa::detail {

struct ExploreRequest {
  /// What it states of the sweep counts and the coarsening stays fixed.
  Problem problem;
  bool measure = false;
  std::optional<Offset> intervals;
  std::function<void(const std::string&)> progress;
};

struct Candidate {
  Problem method;
  double factor = 0;
  int levels = 2;  // of the analysis that gave the factor
  double cost = 0;
  double work_per_digit = 0;
  bool pareto = false;
  std::optional<double> seconds_per_digit;
};

struct ExploreResult {
  Problem problem;
  std::vector<Candidate> candidates;  // those that converge, least work first
  int tried = 0;
  bool interrupted = false;
  Offset intervals{};
  std::vector<std::string> notes;
};

/// Tries smoothers, sweep counts and coarsenings in V-cycles. An interrupt ends it with what is known so far.
ExploreResult explore_methods(const ExploreRequest& request);

/// The grid that a candidate runs on: a cube is moved to a nearby size that suits another coarsening.
Offset intervals_for(const Problem& method, const Offset& asked);

}  // namespace lfa::detail
