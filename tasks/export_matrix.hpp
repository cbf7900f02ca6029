#pragma once

#include "optimize/tuning.hpp"

namespace lfa::detail {

struct SmootherMatrix {
  Problem problem;
  TunedMethod method;
  SparseMatrix entries;
};

/// The M of one sweep u += M (f - A u) for the user's matrix, in its numbering. A fixed row gets 1/diagonal.
/// For a cross, M is written with the matrix's own parts (lfa/model/carried.hpp). Any other stencil is cut
/// off at the boundary, and scaled on both sides by the root of the interior diagonal over the row's own.
SmootherMatrix smoother_matrix(const Problem& problem);

}  // namespace lfa::detail
