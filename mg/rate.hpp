#pragma once

#include <optional>

#include "lfa/core/memory.hpp"
#include "mg/multigrid.hpp"
#include "mg/options.hpp"
#include "mg/walls/equations.hpp"

namespace lfa::detail {

struct RateRequest {
  /// The constants of a singular problem never decay, so they are taken out of the iterate.
  std::vector<FieldRange> constants;
  /// On a periodic grid, so are all functions that repeat with this period: the modes whose coarse symbol is
  /// singular.
  std::optional<Offset> period;
  std::uint64_t seed = 1;
  double settled = 0;
  /// A mode that has this rate, and is clearly slower than the one measured, is given the time to emerge.
  double suspected = 0;
  /// Takes whatever else never decays out of an array.
  std::function<void(double*)> project;
};

struct MeasuredRate {
  double rate = 0;
  std::vector<double> history;  // the reduction of the residual by each cycle
  Buffer error;                 // that is left, as an array
};

/// The power method on the error. Cycles are doubled until the mean rate of the last half changes by less
/// than `settled`, and by less than it did before: while a slower mode emerges, the changes grow.
MeasuredRate asymptotic_rate(Multigrid& multigrid, const RateRequest& request, const SolverOptions& options);

}  // namespace lfa::detail
