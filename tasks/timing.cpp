#include "tasks/timing.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "tasks/solve.hpp"
#include "tasks/solver/automatic.hpp"
#include "tasks/solver/stopwatch.hpp"

namespace lfa::detail {
namespace {

/// The better of two solves from a rough start to 1e-10, without the set-up.
std::optional<double> seconds_per_digit(const Candidate& candidate, const ExploreResult& result) {
  const Offset& asked = result.intervals;
  SolverRequest request = solver_request_for(result, candidate);
  request.options.max_iterations = 100;
  SolverSetup setup = set_up_solver(request, 2);
  const Shape& shape = setup.discrete.fields[0];
  const Buffer f(setup.size());
  const Buffer u(setup.size());
  std::fill_n(f.data(), f.size(), 0.0);  // untouched pages would all be the same one, and stay in the cache
  double best = HUGE_VAL;
  for (int repeat = 0; repeat < 2; ++repeat) {
    fill_random(shape, 1, u.data());
    const Stopwatch watch;
    const Convergence run = setup.solve(f.data(), u.data());
    const double seconds = watch.seconds();
    if (!(run.rate < 1)) return std::nullopt;
    best = std::min(best, seconds / (-run.iterations * std::log10(std::max(run.rate, 1e-16))));
  }
  if (setup.discrete.matrix) return best;
  // Another coarsening runs on a nearby size.
  return best * asked[0] * std::max(asked[1], 1) * std::max(asked[2], 1) /
         (1.0 * shape.end(0) * shape.end(1) * shape.end(2));
}

/// The paper's own smoothers are timed in any case, as the mark to beat.
bool is_published(const Candidate& candidate) {
  const Problem& method = candidate.method;
  return method.labels.smoother == (method.dimension() == 3 ? "optimal:pattern=7" : "optimal:pattern=9") &&
         method.coarsening == on_axes(method.dimension(), 2, 1) && method.pre == 1 && method.post == 1 &&
         method.cycle == Cycle::v && candidate.krylov == Krylov::none;
}

}  // namespace

void time_contenders(ExploreResult& result, const ExploreRequest& request) {
  // In rounds, so that a slow spell of the machine does not fall on all the runs of one candidate.
  for (int round = 0; round < 3; ++round)
    for (Candidate& candidate : result.candidates) {
      if (candidate.work_per_digit > 1.5 * result.candidates[0].work_per_digit && !is_published(candidate))
        continue;
      if (round > 0 && !candidate.seconds_per_digit) continue;
      const std::string& name = candidate.method.labels.smoother;
      request.progress("timing " + name);
      try {
        const std::optional<double> seconds = seconds_per_digit(candidate, result);
        candidate.seconds_per_digit = round > 0 ? std::min(seconds, candidate.seconds_per_digit) : seconds;
      } catch (const InputError& error) {
        if (&candidate == result.candidates.data()) throw;
        result.notes.push_back(fmt::format("{} was not timed: {}", name, error.what()));
      }
    }
}

}  // namespace lfa::detail
