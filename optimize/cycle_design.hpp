#pragma once

#include "optimize/tuning.hpp"

namespace lfa::detail {

/// What a design may choose.
struct Freedom {
  bool stages = true;       // if not, all stages of a sweep have one weight
  bool sweeps = false;      // each sweep has its own weights
  bool levels = false;      // so has each grid
  bool correction = false;  // a weight on the coarse-grid correction
  bool transfers = false;   // their entries, as far as they still keep constants
};

struct CycleGoal {
  Freedom free;
  bool whole_cycle = true;  // or else the smoothing factor
  /// One start, on a fixed set of frequencies.
  bool quick = false;
};

/// The best weights found for the problem's smoother on `grids` grids, starting from `omega` everywhere.
DesignedWeights best_cycle_weights(const Problem& problem, int grids, double omega, const CycleGoal& goal);

/// The problem with these weights in its smoother, and no further ω.
Problem with_weights(Problem problem, const DesignedWeights& weights);

}  // namespace lfa::detail
