#pragma once

#include "reports/formats/document.hpp"
#include "reports/plots/figure.hpp"
#include "tasks/probe.hpp"

namespace lfa::detail {

Document describe(const ProbeResult& result);
/// Of a cycle, its gains and its slowest error. Of a sweep, what it leaves of each frequency.
Figure picture(const ProbeResult& result);

}  // namespace lfa::detail
