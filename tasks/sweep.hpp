#pragma once

#include <string>
#include <vector>

#include "optimize/analysis.hpp"

namespace lfa::detail {

struct SweepResult {
  std::vector<std::string> names;
  std::vector<std::vector<Rational>> values;  // one list for each analysis
  std::vector<AnalysisResult> analyses;
};

/// Analyses the method at every combination of values. Each of `sweeps` is NAME=LOW..HIGH, with :COUNT
/// optionally after it, or NAME=A,B,C. The name is a parameter, `omega` or `h`.
SweepResult sweep_method(const Method& method, const AnalysisOptions& options,
                         const std::vector<std::string>& sweeps);

}  // namespace lfa::detail
