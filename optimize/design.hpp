#pragma once

#include <string>
#include <vector>

#include "lfa/fourier/search.hpp"
#include "lfa/model/problem.hpp"
#include "optimize/design/designer.hpp"
#include "optimize/options.hpp"

namespace lfa::detail {

struct DesignResult {
  /// With ranges, its variables are the worst parameters.
  Problem problem;
  DesignOptions options;
  DesignGoal goal;
  DesignedStencils stencils;
  Hierarchy hierarchy;  // with the stencils in place
  Peak smoothing;
  Peak convergence;
  /// The smoothing factor of Jacobi at its best ω; empty where Jacobi cannot be used.
  std::optional<double> jacobi_factor;
  std::vector<std::string> notes;
};

DesignResult design_method(const Method& method, const DesignOptions& options);

/// True for "two-grid".
bool read_objective(const std::string& text, bool otherwise);

}  // namespace lfa::detail
