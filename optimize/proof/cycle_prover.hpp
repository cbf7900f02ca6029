#pragma once

#include <functional>
#include <string>
#include <vector>

#include "lfa/model/hierarchy.hpp"
#include "optimize/check/cycle_claim.hpp"

namespace lfa::detail {

struct CycleProofRequest {
  std::vector<FactorKind> kinds{factor_kinds.begin(), factor_kinds.end()};
  std::function<void(const std::string&)> progress;
};

/// Bounds on the factors of a method on two grids. The search in floating point suggests them, and the
/// checker's own code proves them. For each that is left out, `notes` gets the reason and the best bounds
/// reached.
CycleTheorem prove_cycle(const Hierarchy& hierarchy, double omega, const CycleProofRequest& request,
                         std::vector<std::string>& notes);

}  // namespace lfa::detail
