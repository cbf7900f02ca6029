#pragma once

#include <optional>
#include <string>

#include "tasks/probe/marks.hpp"

namespace lfa::detail {

struct Finding {
  enum class Cause {
    none,
    nonlinear,
    smoother,
    anisotropy,
    wall,
    transfers,
    correction_scale,
    coarsest_grid,
    unknown
  };
  Cause cause = Cause::none;
  std::string reason;
  std::string evidence;
  std::string advice;       // what to look at in the code
  std::optional<int> grid;  // where the trouble starts; 1 is the finest
  std::optional<double> correction_scale;

  const char* cause_name() const;
};

/// `op` is the stencil that the code solves, where that is known.
Finding finding_from(const Marks& marks, const std::optional<Stencil>& op, int dimension);

}  // namespace lfa::detail
