#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lfa/fourier/search.hpp"
#include "optimize/check/theorem.hpp"
#include "optimize/tuning.hpp"
#include "tasks/solver/coefficient.hpp"

namespace lfa::detail {

struct AnalysisRequest {
  Problem problem;
  bool norm = false;
  bool prove = false;
  bool whole_cycle =
      true;  // free parameters are tuned for the cycle's factor, or else for the smoothing factor
  /// Where a coefficient is looked at. Zero intervals ask for those of its array, or for usual ones.
  Box box;
};

struct AnalysisResult {
  /// Its free parameters hold their tuned values.
  Problem problem;

  TunedMethod method;
  Peak smoothing;
  Peak convergence;
  std::optional<Peak> norm;
  std::optional<double> h_ellipticity;
  std::optional<Theorem> theorem;
  std::vector<std::string> notes;
  /// With a coefficient, the factors are those of this place.
  std::optional<Frozen> frozen;
};

AnalysisResult analyze_method(const AnalysisRequest& request);

}  // namespace lfa::detail
