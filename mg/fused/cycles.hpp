#pragma once

#include <memory>
#include <vector>

#include "lfa/model/hierarchy.hpp"
#include "mg/shape.hpp"

namespace lfa::detail {

/// The fused path of the solver: each visit of a grid is one pass over it.
///
/// The caller's u and its residual are always in double precision. Corrections, which need a few digits only,
/// are computed in single precision where the problem's condition number leaves room for that.
class FusedCycles {
 public:
  /// True for Dirichlet grids in 2D and 3D, coarsening by 2, the default transfers, operators of radius 1,
  /// and smoothers made of stencils or of point relaxations in up to two colours an axis.
  static bool covers(const Hierarchy& hierarchy);
  /// Null unless that holds. `exact_bits` keeps the corrections in double precision.
  static std::unique_ptr<FusedCycles> create(const Hierarchy& hierarchy, const std::vector<Shape>& grids,
                                             bool exact_bits);
  /// The caller's arrays may be on any grid that is at least this wide.
  static constexpr int least_intervals = 16;

  virtual ~FusedCycles() = default;

  /// The norm of f - A u on grid `top`. It also sets the scale of the corrections, so it comes before a
  /// cycle.
  virtual double residual_norm(std::size_t top, const double* f, double* u) = 0;
  /// One cycle from grid `top` down; returns the norm of the residual after it. With `more_follow`, the first
  /// half of the next cycle runs in the same pass, so u is no iterate until a cycle without it has ended.
  virtual double cycle(std::size_t top, const double* f, double* u, bool more_follow) = 0;
};

/// True if no two points of the colour are coupled, so that they can be relaxed in place.
bool is_decoupled(const Colouring& colour, const Stencil& op);
bool is_pointwise(const Stage& stage);
/// What a stencil stage or a point relaxation applies to the residual, before its weight.
Stencil unweighted_stencil(const Stage& stage, const Stencil& op);
/// The stages of sweeps that the fused path covers. Two Jacobi steps in a row, as in a Chebyshev polynomial,
/// become one stencil, which saves a residual.
std::vector<Stage> paired_stages(const std::vector<Sweep>& sweeps, const Stencil& op);

}  // namespace lfa::detail
