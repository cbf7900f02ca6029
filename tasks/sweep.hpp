#pragma once

#include "tasks/analyze.hpp"

namespace lfa::detail {

struct SweepRequest {
  AnalysisRequest analysis;
  /// Each name is a parameter, `omega` or `h`.
  std::vector<std::pair<std::string, std::vector<Rational>>> sweeps;
};

struct SweepResult {
  std::vector<std::string> names;
  std::vector<std::vector<Rational>> values;  // one list for each analysis
  std::vector<AnalysisResult> analyses;
};

/// Analyses the method at every combination of values.
SweepResult sweep_method(const SweepRequest& request);

}  // namespace lfa::detail
