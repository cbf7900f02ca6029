#pragma once

#include "tasks/explore.hpp"

namespace lfa::detail {

/// Runs the leading candidates on the problem that was asked about, and sturdier ones if those disappoint.
/// The ones that converge come first, by their measured work, and those that do not are dropped.
void try_leaders(ExploreResult& result, const ExploreRequest& request);

}  // namespace lfa::detail
