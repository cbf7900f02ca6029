#pragma once

#include <cstdint>

#include "mg/rate.hpp"
#include "tasks/solver/slowest_error.hpp"
#include "tasks/solver/solver_setup.hpp"

namespace lfa::detail {

struct VerifyResult {
  SolverSetup setup;
  double predicted = 0;
  bool predicted_at_least = false;
  bool predicted_rough = false;
  int predicted_levels = 2;
  Sampling sampling;
  MeasuredRate measured;
  double tolerance = 0;
  bool agrees = false;
  /// A grid with walls lacks the slowest modes, so it may beat the prediction. That is no failure, and a
  /// matrix that does so agrees.
  bool is_faster_with_walls = false;
  std::string reason;  // the likely one, if they do not agree

  /// If walls may be why the solver is slower: the rate of the same method without them, and where the error
  /// that is left is largest.
  struct Walls {
    std::optional<double> periodic_rate;
    Point place{};
    std::string field;
    int face = 0;  // the nearest
    double cells_away = 0;
  };
  std::optional<Walls> walls;
  /// If a matrix or a coefficient is slower than predicted.
  std::optional<SlowestError> slowest;
};

/// Two grids by default. With `levels`, that many in both the solver and the analysis. With only `cycle`, the
/// solver uses all its grids, and so does the analysis, up to its limit.
VerifyResult verify_method(SolverRequest request, std::uint64_t seed);

}  // namespace lfa::detail
