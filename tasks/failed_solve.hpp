#pragma once

#include <optional>
#include <string>

#include "tasks/solve.hpp"

namespace lfa::detail {

/// Why a solve did not converge, and one of the same problem that does.
struct FailedSolve {
  std::string cause;
  std::string reason;
  struct Remedy {
    SolverRequest request;
    int steps = 0;
  };
  /// It was run with the user's data. Empty if nothing converges.
  std::optional<Remedy> remedy;
};

/// Empty if the solve converged, or was not meant to: with --tol 0, or as one pass of full multigrid.
std::optional<FailedSolve> examine_failure(const SolveResult& result);

}  // namespace lfa::detail
