#pragma once

#include <fmt/format.h>

#include "optimize/tuning.hpp"

namespace lfa::detail {

/// The ranges of the parameters that the transfers depend on, and the operator does not.
inline std::map<std::string, Range> free_transfer_parameters(const Problem& problem) {
  std::map<std::string, Range> free = problem.ranges;
  std::erase_if(free, [&](const auto& entry) {
    if (!problem.coarse_grids.empty() || problem.lacks_transfers() ||
        operator_depends_on(problem, entry.first))
      return true;
    const Level now = build_levels(problem, 2).levels[0];
    const Level moved = build_levels(with_moved_parameter(problem, entry.first), 2).levels[0];
    return now.interpolation == moved.interpolation && now.restriction == moved.restriction;
  });
  return free;
}

/// Designs a smoother, and tunes those parameters for its cycle, in turn. `method_of` gives a result as a
/// problem.
template <class Request, class Design, class MethodOf>
auto design_with_free_transfers(Request request, const Design& design, const MethodOf& method_of) {
  constexpr int most_rounds = 6;
  constexpr double least_gain = 1e-3;
  const std::map<std::string, Range> free = free_transfer_parameters(request.problem);
  for (const auto& [name, range] : free) request.problem.ranges.erase(name);
  auto best = design(request);
  for (int round = 0; round < most_rounds && !free.empty(); ++round) {
    Problem method = method_of(best);
    method.ranges = free;
    method = with_tuned_parameters(method);
    for (const auto& [name, range] : free)
      request.problem.variables[name] =
          simplest_near(method.variables[name], (range.high - range.low) / 10000000);
    auto next = design(request);
    const double gain = 1 - next.convergence.value / best.convergence.value;
    if (gain > 0) best = std::move(next);
    if (!(gain > least_gain)) break;
  }
  for (const auto& [name, range] : free)
    best.notes.push_back(fmt::format("{} = {:.6g} is the best found for this cycle", name,
                                     method_of(best).variables.at(name).to_double()));
  return best;
}

}  // namespace lfa::detail
