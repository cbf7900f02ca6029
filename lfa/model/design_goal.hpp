#pragma once

#include <optional>

#include "lfa/model/hierarchy.hpp"

namespace lfa::detail {

struct DesignGoal {
  Stencil pattern{1};
  bool whole_cycle = false;  // the objective: the cycle's factor, or else the smoothing factor
  bool distinct_sweeps = false;
  bool symmetric_cycle = false;
  int pre = 1;
  int post = 1;
  std::optional<double> rounding_loss;
  bool prove = false;
  /// The designs for the families that this one contains are made too, as starts, and distinct sweeps may
  /// give up the operator's symmetry. That gains little as a rule, and takes seconds.
  bool is_thorough = false;
};

/// The smoother that `design` would find for each level.
struct OptimalStencil {
  std::optional<Stencil> pattern;  // by default that of the finest operator
  bool whole_cycle = false;
  bool distinct_sweeps = false;
};

/// What an earlier design tells a later analysis or solve.
struct StoredDesign {
  std::vector<SystemStencil> sweeps;
  SystemStencil op;
  Mesh h;
  DesignGoal goal;
  /// False for a robust, rounded or multi-level design, which is scaled instead of being made anew.
  bool can_redesign = false;
};

}  // namespace lfa::detail
