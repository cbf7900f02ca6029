#pragma once

#include "reports/plots/figure.hpp"
#include "tasks/design.hpp"

namespace lfa::detail {

Document describe(const DesignResult& result);
/// The map of the factor that was minimised.

}  // namespace lfa::detail
