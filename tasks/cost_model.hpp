#pragma once

#include <optional>
#include <string>

#include "lfa/model/hierarchy.hpp"
#include "tasks/solver/solver_request.hpp"

namespace lfa::detail {

/// What the parts of a cycle cost for each point, in applications of a 5- or 7-point stencil. The defaults
/// are fitted to timings of this project's solver. docs/design.md has the model.
struct CostModel {
  /// Moving and transferring a grid. By default 9.3 in 2D, where the stencils' rows stay closer to the
  /// processor, and else 3.2.
  std::optional<double> level;
  double colour = 0.06;   // the rows that a colour reads beyond its share
  double sequential = 6;  // a solve in which each point waits for the last
  double line = 3;        // solves on lines or blocks, all at once
  double general = 8;     // how much slower a method is that needs assembled matrices
  double krylov = 6;      // a step of CG, without its cycle
  double launch = 0;      // each stage on any grid, as a share of the finest one
  std::string name;       // empty for this project's solver

  /// A guess at a GPU: bound by memory, with cheap parallel line solves and dear sequences.
  static CostModel gpu() { return {3.2, 0.5, 200, 6, 1, 6, 0.02, "gpu"}; }
};

/// The work of one cycle for each unknown of the finest grid, in evaluations of that grid's residual.
/// Levels below the last smoothed one are taken to cost the same for each point.
double cycle_cost(const Hierarchy& hierarchy, const CostModel& model = {}, Krylov krylov = Krylov::none);

}  // namespace lfa::detail
