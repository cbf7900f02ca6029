#pragma once

#include "reports/plots/figure.hpp"
#include "tasks/verify.hpp"

namespace lfa::detail {

Document describe(const VerifyResult& result);
/// The rate of each cycle, beside the prediction.
Figure picture(const VerifyResult& result);

}  // namespace lfa::detail
