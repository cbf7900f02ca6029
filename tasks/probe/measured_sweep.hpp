#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lfa/model/operator.hpp"
#include "tasks/probe/subject.hpp"

namespace lfa::detail {

/// A user's sweep on the infinite grid, from its responses to impulses in the middle of the box.
struct MeasuredSweep {
  /// Its error operator S has one stencil for each point of its period.
  Offset period = unit_box;
  bool repeats = true;  // if not, those are the stencils in the middle
  std::vector<Stencil> stencils;

  /// If it is so many sweeps of one of our smoothers.
  struct Known {
    std::string name;
    double omega = 1;
    int sweeps = 1;
  };
  std::optional<Known> known;
  double smoothing_factor = 0;  // for one of those sweeps

  Operator error() const { return periodic(stencils, period, {stencils[0].dimension()}); }
};

/// A smoother can be known only if its operator `op` is.
MeasuredSweep measured_sweep(Subject& subject, const std::optional<Stencil>& op);

}  // namespace lfa::detail
