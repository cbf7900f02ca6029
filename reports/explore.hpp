#pragma once

#include "reports/plots/figure.hpp"
#include "tasks/explore.hpp"

namespace lfa::detail {

Document describe(const ExploreResult& result);
/// Factor against cost.
Figure picture(const ExploreResult& result);

}  // namespace lfa::detail
