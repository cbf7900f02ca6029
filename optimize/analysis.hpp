#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lfa/fourier/search.hpp"
#include "optimize/check/theorem.hpp"
#include "optimize/options.hpp"
#include "optimize/tuning.hpp"

namespace lfa::detail {

struct AnalysisResult {
  /// Its free parameters hold their tuned values.
  Problem problem;
  AnalysisOptions options;
  TunedMethod method;
  Peak smoothing;
  Peak convergence;
  std::optional<Peak> norm;
  std::optional<double> h_ellipticity;
  std::optional<Theorem> theorem;
  std::vector<std::string> notes;
};

AnalysisResult analyze_method(const Method& method, const AnalysisOptions& options = {});

/// Replaces the ranges of free parameters with their best values. Fails on a range in the operator itself.
Problem with_tuned_parameters(Problem problem, bool whole_cycle = true);

}  // namespace lfa::detail
