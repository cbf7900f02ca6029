#pragma once

#include "reports/plots/figure.hpp"
#include "tasks/analyze.hpp"
#include "tasks/sweep.hpp"

namespace lfa::detail {

Document describe(const AnalysisResult& result, bool symbolic = false);
/// The factor against the number of grids.
Figure depth_figure(const AnalysisResult& result);

Document describe(const SweepResult& result);
/// The factors against the swept value.
Figure picture(const SweepResult& result);

}  // namespace lfa::detail
