#pragma once

#include "lfa/model/hierarchy.hpp"
#include "mg/grid/direct_solver.hpp"
#include "mg/grid/levels.hpp"

/// The fused path of the solver: each visit of a grid is one pass over it.
///
/// The caller's u and its residual are always in double precision. Corrections, which need a few digits only,
/// are computed in single precision where the problem's condition number leaves room for that.
namespace lfa::detail {

/// The caller's arrays may be on any grid that is at least this wide.
constexpr int least_fused_intervals = 16;

/// True in 2D and 3D for coarsening by 2, the default transfers, operators of radius 1, and smoothers made of
/// stencils or of point relaxations in up to two colours an axis.
bool fused_path_covers(const Hierarchy& hierarchy);

/// Null unless that holds on a Dirichlet grid. `exact_bits` keeps the corrections in double precision.
std::unique_ptr<Levels> fused_levels(const Hierarchy& hierarchy, const std::vector<Shape>& grids,
                                     const CorrectionOf& coarsest, bool exact_bits);

/// The stages of sweeps that the fused path covers. Two Jacobi steps in a row, as in a Chebyshev polynomial,
/// become one stencil, M₁ + M₂ - M₂ A M₁, which saves a residual.
std::vector<Stage> paired_stages(const std::vector<Sweep>& sweeps, const Stencil& op);

}  // namespace lfa::detail
