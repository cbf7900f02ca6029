#pragma once

#include <vector>

#include "tasks/explore.hpp"
#include "tasks/solver/coefficient.hpp"

/// The box or the matrix that `explore` gives advice for.
namespace lfa::detail {

/// Sets that problem in the result, and the constant one that stands for it. Returns the places whose rows
/// differ from that one's.
std::vector<FrozenPlace> set_problem(ExploreResult& result, const ExploreRequest& request);

/// The same request on a box with the same local numbers and fewer points; empty if it is small already, or
/// is made of the user's arrays.
std::optional<SolverRequest> on_smaller_box(const SolverRequest& request);

}  // namespace lfa::detail
