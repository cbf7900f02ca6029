#pragma once

#include <string>
#include <vector>

#include "lfa/fourier/search.hpp"
#include "lfa/model/problem.hpp"
#include "optimize/design/designer.hpp"
#include "tasks/measured_factor.hpp"
#include "tasks/solver/coefficient.hpp"

namespace lfa::detail {

struct DesignRequest {
  Problem problem;
  std::optional<Stencil> pattern;  // by default the operator's own
  /// The pattern and the sweep counts are filled in from the above.
  DesignGoal goal;
};

struct DesignResult {
  /// With ranges, its variables are the worst parameters.
  Problem problem;

  DesignGoal goal;
  DesignedStencils stencils;
  Hierarchy hierarchy;  // with the stencils in place
  Peak smoothing;
  Peak convergence;
  /// The smoothing factor of Jacobi at its best ω; empty where Jacobi cannot be used.
  std::optional<double> jacobi_factor;
  std::vector<std::string> notes;
  /// Of a matrix whose rows vary. All else is about their mean.
  std::optional<Frozen> worst_row;
  std::optional<MeasuredFactor> measured;
};

DesignResult design_method(const DesignRequest& request);
/// The design as a smoother, as its file would give it.
StoredDesign stored_design(const DesignResult& result);

}  // namespace lfa::detail
