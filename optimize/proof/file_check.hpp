#pragma once

#include "optimize/check/theorem.hpp"

namespace lfa::detail {

/// check_proof, and also that an operator named in the file is the one in the proof. That needs the gallery,
/// which the checker itself does without.
Verdict check_named_proof(const std::string& text, const std::string& origin);

}  // namespace lfa::detail
