#pragma once

#include "reports/plots/figure.hpp"
#include "tasks/solver/discrete_problem.hpp"

namespace lfa::detail {

/// The solution on a box with a mask; in 3D, on its middle plane across z. Solids are left blank, and fixed
/// points that border on unknowns are marked.
Figure domain_figure(const DiscreteProblem& discrete, const double* u);

}  // namespace lfa::detail
