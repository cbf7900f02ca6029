#pragma once

#include <cmath>

#include "lfa/fourier/search.hpp"
#include "optimize/cycle_design.hpp"
#include "tasks/measured_factor.hpp"
#include "tasks/solver/coefficient.hpp"

namespace lfa::detail {

struct WeightRequest {
  Problem problem;
  CycleGoal goal;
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
  /// The factor on more grids than the design was made for, which shows whether it holds in a solver.
  int deeper_grids = 0;
  Peak deeper;
  std::vector<std::string> notes;
  /// Of a matrix whose rows vary. All else is about their mean.
  std::optional<Frozen> worst_row;
  std::optional<MeasuredFactor> measured;
};

/// For additive patches, one weight for each class of unknown. For any other smoother, one for each stage,
/// such as a colour or a root of a polynomial. The goal may free more. They are the best found.
WeightResult design_weights(const WeightRequest& request);

}  // namespace lfa::detail
