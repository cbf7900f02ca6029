#pragma once

#include "tasks/explore.hpp"

namespace lfa::detail {

/// Gives the leading candidates their measured seconds for each digit.
void time_contenders(ExploreResult& result, const ExploreRequest& request);

}  // namespace lfa::detail
