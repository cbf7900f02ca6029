#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tasks/solver/slowest_error.hpp"

namespace lfa::detail {

/// What the cycle of an analysis does on the user's matrix.
struct MeasuredFactor {
  std::optional<double> rate;
  /// Set if the rate is clearly above the prediction, or is poor under rows that vary.
  std::optional<SlowestError> slowest;
};

/// True if a rate on a finite grid is as good as a prediction promises.
inline bool keeps_promise(double measured, double predicted) { return measured <= 1.25 * predicted + 0.01; }

/// Empty unless the operator is a matrix. If that has no rate, `notes` gets the reason.
std::optional<MeasuredFactor> measured_factor(const Problem& problem, const TunedMethod& method,
                                              double predicted, std::vector<std::string>& notes);

}  // namespace lfa::detail
