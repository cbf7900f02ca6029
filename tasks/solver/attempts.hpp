#pragma once

#include <cmath>
#include <vector>

#include "tasks/solver/automatic.hpp"
#include "tasks/solver/discrete_problem.hpp"
#include "tasks/solver/solver_request.hpp"

namespace lfa::detail {

/// An iteration that is slower than this has stalled.
constexpr double stalled_rate = 0.8;

/// One of the methods that `auto` tries in turn, for as long as they stall.
struct Attempt {
  const char* change = "";  // from the one before, for a note
  /// It takes over from an iteration that is slower than this.
  double from_rate = HUGE_VAL;
  bool takes_krylov = false;
  Strength smoother = Strength::usual;
  bool may_aggregate = false;
  bool follows_operator = false;  // the interpolation does, and the coarse operators are Galerkin
  int levels = 0;                 // if not 0: so many grids, of which the last is factorised
};

/// True if the request leaves the smoother to the solver.
bool leaves_the_choice(const SolverRequest& request, const DiscreteProblem& discrete);
/// The first is the cheapest that is likely to work. A stated smoother has no other.
std::vector<Attempt> attempts_for(const SolverRequest& request, const DiscreteProblem& discrete);

/// The request with the attempt's Krylov method, smoother and grids stated. `choice` has them as options.
struct StatedRequest {
  SolverRequest request;
  std::string choice;
};
StatedRequest stated_request(SolverRequest request, const DiscreteProblem& discrete, const Attempt& attempt);

}  // namespace lfa::detail
