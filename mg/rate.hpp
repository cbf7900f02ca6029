#pragma once

#include <optional>

#include "mg/multigrid.hpp"
#include "mg/options.hpp"

namespace lfa::detail {

struct RateRequest {
  /// The functions that repeat with this period are taken out of the iterate: they hold the constants, which
  /// never decay on a periodic grid, and they are the modes whose coarse symbol is singular.
  std::optional<Offset> period;
  std::uint64_t seed = 1;
  double settled = 0;
  /// A mode that is clearly slower than the measured rate, and has this one, is given the time to emerge.
  /// That can
  /// prolong a run, and never ends one.
  double suspected = 0;
};

struct MeasuredRate {
  double rate = 0;
  std::vector<double> history;  // the reduction of the residual by each cycle
};

/// The power method on the error. Cycles are doubled until the mean rate of the last half changes by less
/// than `settled`, and by less than it did before: while a slower mode emerges, the changes grow.
MeasuredRate asymptotic_rate(Multigrid& multigrid, const RateRequest& request, const SolverOptions& options);

}  // namespace lfa::detail
