#pragma once

#include <cmath>

#include "lfa/fourier/search.hpp"
#include "optimize/tuning.hpp"

namespace lfa::detail {

struct WeightRequest {
  Problem problem;
  bool whole_cycle = true;
  bool distinct_sweeps = false;
};

struct WeightResult {
  WeightRequest request;
  DesignedWeights weights;
  TunedMethod method;  // with the weights in place
  Peak smoothing{NAN};
  Peak convergence;
  /// The smoother as it was, at its best ω for the same objective.
  double plain_omega = 1;
  double plain_convergence = 0;
  std::vector<std::string> notes;
};

/// For additive patches, one weight for each class of unknown. For any other smoother, one for each stage,
/// such as a colour or a root of a polynomial. They are the best found.
WeightResult design_weights(const WeightRequest& request);

}  // namespace lfa::detail
