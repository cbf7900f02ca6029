#pragma once

#include "reports/plots/figure.hpp"
#include "tasks/failed_solve.hpp"
#include "tasks/solve.hpp"

namespace lfa::detail {

Document describe(const SolveResult& result, const std::optional<FailedSolve>& failure = {});
/// The residual history.
Figure picture(const SolveResult& result);

/// An empty plot of residuals, and a run added to it with the slope of its prediction, if there is one.
Figure history_figure(const std::string& name, const std::string& title);
void add_history(Figure& figure, const std::string& label, const SolveResult& result);

}  // namespace lfa::detail
