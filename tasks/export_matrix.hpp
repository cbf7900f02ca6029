#pragma once

#include "optimize/tuning.hpp"

namespace lfa::detail {

struct SmootherMatrix {
  Problem problem;
  TunedMethod method;
  SparseMatrix entries;
};

/// The M of one sweep u += M (f - A u) for the user's matrix, in its numbering. A fixed row gets 1/diagonal.
/// It is the M that the solver runs (mg/sparse/carried_stencil.hpp).
SmootherMatrix smoother_matrix(const Problem& problem);

}  // namespace lfa::detail
