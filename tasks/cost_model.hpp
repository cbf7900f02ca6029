#pragma once

#include "lfa/model/hierarchy.hpp"

namespace lfa::detail {

/// The work of one V-cycle for each unknown of the finest grid, in evaluations of that grid's residual.
/// Levels below the last smoothed one are taken to cost the same for each point. docs/design.md has the
/// model.
double cycle_cost(const Hierarchy& hierarchy);

}  // namespace lfa::detail
