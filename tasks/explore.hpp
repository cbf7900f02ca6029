#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "lfa/model/problem.hpp"

namespace lfa::detail {

struct Candidate {
  Method method;
  double factor = 0;
  int levels = 2;  // of the analysis that gave the factor
  double cost = 0;
  double work_per_digit = 0;
  bool pareto = false;
  std::optional<double> seconds_per_digit;
};

struct ExploreOptions {
  bool measure = false;
  std::string n;
  std::function<void(const std::string&)> progress;
};

struct ExploreResult {
  Problem problem;
  std::vector<Candidate> candidates;  // those that converge, least work first
  int tried = 0;
  bool interrupted = false;
  std::string n;
  std::vector<std::string> notes;
};

/// Tries smoothers, sweep counts and coarsenings in V-cycles. What `method` fixes of these stays fixed.
/// An interrupt ends it with what is known so far.
ExploreResult explore_methods(const Method& method, const ExploreOptions& options);

/// The command that solves with a method.
std::string solve_command(const Method& method, const std::string& n);

}  // namespace lfa::detail
