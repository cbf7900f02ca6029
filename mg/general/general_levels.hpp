#pragma once

#include "lfa/model/hierarchy.hpp"
#include "mg/grid/direct_solver.hpp"
#include "mg/grid/levels.hpp"

namespace lfa::detail {

/// The general path: each step goes over a whole grid, in double precision. It takes any constant scalar
/// stencil and transfer, and it is the oracle for the fused path.
std::unique_ptr<WholeLevels> general_levels(const Hierarchy& hierarchy, const std::vector<Shape>& grids,
                                            const CorrectionOf& coarsest);

}  // namespace lfa::detail
