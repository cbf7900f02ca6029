#pragma once

#include "tasks/explore.hpp"

namespace lfa::detail {

/// Gives the leading candidates their measured seconds for each digit.
void time_contenders(ExploreResult& result, const ExploreRequest& request);

/// The grid that a candidate runs on: a cube is moved to a nearby size that suits another coarsening.
Offset intervals_for(const Problem& method, const Offset& asked);
/// True for elements with a pressure, which the solver takes without walls only.
bool runs_periodic(const Problem& method);

}  // namespace lfa::detail
