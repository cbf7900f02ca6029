#pragma once

#include "optimize/check/theorem.hpp"
#include "optimize/proof/optimum.hpp"

namespace lfa::detail {

/// Fails with the reason if proofs do not cover the claim.
void require_provable(const Claim& claim);

/// Only the closed forms and their exact certificate.
Theorem prove_closed_forms(const PreciseOptimum& optimum);

/// Turns an optimum of `most_refined_digits` into certificates, each of which has passed the checker.
/// Past `work_limit` the bounds are widened until they can be proved, with a note.
Theorem prove(const PreciseOptimum& optimum, long long work_limit = checker_work_limit / 2);

}  // namespace lfa::detail
