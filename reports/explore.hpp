#pragma once

#include "reports/plots/figure.hpp"
#include "tasks/explore.hpp"

namespace lfa::detail {

Document describe(const ExploreResult& result);
/// Factor against cost.
Figure picture(const ExploreResult& result);

/// "optimal:pattern=9 V(1,1)".
std::string candidate_name(const Candidate& candidate);

}  // namespace lfa::detail
