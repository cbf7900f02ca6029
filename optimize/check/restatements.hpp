#pragma once

#include "optimize/check/proof_file.hpp"

namespace lfa::detail {

/// What a proof has established.
struct Proved {
  Claim claim;
  Certificate bounds;
  std::pair<Surd, Surd> weight;  // where ω_opt lies, for a claim about one smoother
};

/// Outside its proof, a file repeats the problem and the optimum as decimals, and those are what people read.
/// Throws Refuted unless they agree with what was proved, to nine digits.
void check_restatements(ProofReader& reader, const Proved& proved);

}  // namespace lfa::detail
