#pragma once

#include <vector>

#include "tasks/probe/marks.hpp"

namespace lfa::detail {

/// A V-cycle with one fault, fitted to the gains of the octaves. On grid j a wave has the gain
///   g_j = 1 - S_j (1 - s_j t_j g_(j+1)),
/// where S = exp(-c λ) stands for the sweeps, with λ the mean of sin²(θ/2), and t = Π cos^p(θ/2) for the
/// transfers. In a sound cycle each s is 1.
struct GainFit {
  enum class Fault {
    none,
    one_correction,   // s is off for the correction to `grid`
    all_corrections,  // on every grid
    last_grid         // `grid` has sweeps, and nothing below it
  };
  Fault fault = Fault::none;
  int grid = 1;
  double scale = 1;
  double misfit = HUGE_VAL;  // the root mean square of the relative differences
};

/// The best fit, where a fault must do clearly better than a sound cycle with weak sweeps.
GainFit fitted_fault(const std::vector<Octave>& octaves, int dimension);

}  // namespace lfa::detail
