#pragma once

#include "lfa/fourier/search.hpp"
#include "optimize/tuning.hpp"

namespace lfa::detail {

/// Why a cycle is poor, and a method that does better.
struct Diagnosis {
  enum class Cause { smoother, coarse_correction, transfers, indefinite };
  Cause cause = Cause::smoother;
  std::string reason;

  struct Remedy {
    std::string change;
    Problem method;
    Peak convergence;
  };
  /// Empty if none of the few that are tried gains a fifth or more.
  std::optional<Remedy> remedy;

  const char* cause_name() const;
};

/// Empty unless a cycle leaves at least half of the error. `smoothing` may be NaN. Where the rows of a matrix
/// vary, `method` is frozen at the worst of them.
std::optional<Diagnosis> diagnose(const Problem& problem, const TunedMethod& method, const Peak& smoothing,
                                  const Peak& convergence, bool seeks_remedy = true);

}  // namespace lfa::detail
