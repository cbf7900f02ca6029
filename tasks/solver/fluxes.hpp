#pragma once

#include "tasks/solver/discrete_problem.hpp"

namespace lfa::detail {

/// The integral of k ∂u/∂n over a face, with n outwards, as the discrete equations have it. So it counts what
/// flows in.
struct Flux {
  std::string through;  // "x-", ..., or "fixed" for all fixed points
  double total = 0;
  std::optional<double> mean;  // over the face's area
};

/// Empty unless the problem is a box with a symmetric cross. u is the solution for these data on the faces.
std::vector<Flux> fluxes_of(const DiscreteProblem& discrete, const FaceData& data, const double* u);

}  // namespace lfa::detail
