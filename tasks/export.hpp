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

struct ExportResult {
  Problem problem;
  TunedMethod method;
  double smoothing_factor = 0;
  /// A is h^-order times `op`, and M is h^order times its stencil. Without an order, the numbers are those
  /// for the problem's h.
  std::optional<int> order;
  Stencil op{1};
  std::vector<std::vector<Stencil>> sweeps;  // each is one stencil, or several in a row
  std::optional<Offset> intervals;
};

ExportResult export_smoother(const ExportRequest& request);

}  // namespace lfa::detail
