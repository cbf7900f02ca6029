#pragma once

#include <optional>
#include <vector>

#include "lfa/model/design_goal.hpp"
#include "optimize/check/theorem.hpp"

namespace lfa::detail {

struct DesignedStencils {
  /// One stencil, or one for each sweep. ω is included.
  std::vector<SystemStencil> sweeps;
  /// Where the ratios are rational: sweep i is a multiple of integers[i].
  std::vector<SystemStencil> integers;
  /// No stencil of the pattern smooths better than this. Present where the problem is convex.
  std::optional<double> lower_bound;
  bool optimal = false;

  std::optional<Theorem> theorem;

  std::vector<SystemStencil> for_each_sweep(const DesignGoal& goal) const;
};

/// The best stencils for the worst of the `cases`, which have no smoothers yet.
DesignedStencils design_stencils(const std::vector<Hierarchy>& cases, const DesignGoal& goal);

/// Why no smoother of a local kind can work on this level, if its symbol vanishes at a high frequency.
std::optional<std::string> ellipticity_obstacle(const Level& level);

}  // namespace lfa::detail
