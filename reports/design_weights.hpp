#pragma once

#include "reports/formats/document.hpp"
#include "reports/plots/figure.hpp"
#include "tasks/design_weights.hpp"

namespace lfa::detail {

Document describe(const WeightResult& result);

}  // namespace lfa::detail
