#pragma once

#include "optimize/check/theorem.hpp"

namespace lfa::detail {

/// check_proof, and also what the exact checker does without the means for: that the operator and the
/// smoother which the file names are those in the proof, and that a sampled factor, or one at a given ω, is
/// right.
Verdict check_proof_file(const std::string& text, const std::string& origin);

}  // namespace lfa::detail
