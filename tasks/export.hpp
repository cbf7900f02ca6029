#pragma once

#include "lfa/model/problem.hpp"
#include "optimize/tuning.hpp"

namespace lfa::detail {

struct ExportRequest {
  Problem problem;
  /// If given, h is 1 over the largest.
  std::optional<Offset> intervals;
  /// The stencils are for that h, not for a factor h^p outside them.
  bool at_its_mesh = false;
};

/// u += stencil (f - A u), on the points of a colour.
struct ExportedStage {
  Stencil stencil;
  Colouring colour;
  /// If not negative: the residual is first solved for on the lines along this axis.
  int line_axis = -1;
};
using ExportedSweep = std::vector<ExportedStage>;

struct ExportResult {
  Problem problem;
  TunedMethod method;
  double smoothing_factor = 0;
  /// A is h^-order times `op`, and M is h^order times its stencil. Without an order, the numbers are those
  /// for the problem's h.
  std::optional<int> order;
  Stencil op{1};
  /// Those of the finest grid, and then of each further one that has weights of its own.
  std::vector<ExportedSweep> sweeps;
  std::size_t grids = 1;
  std::optional<Offset> intervals;
};

ExportResult export_smoother(const ExportRequest& request);

}  // namespace lfa::detail
