#pragma once

#include "lfa/input/json.hpp"
#include "optimize/check/theorem.hpp"

namespace lfa::detail {

/// The keys "bounds", "closed_form" and "proof" of docs/proofs.md.
Json theorem_json(const Theorem& theorem);

Claim read_claim(const Json& proof);
/// All but the lower bound, which stands elsewhere in the file.
Certificate read_certificate(const Json& certificate, const Claim& claim);
/// From a string, or from the digits of a JSON number.
Surd read_exact(const Json& value);
SurdStencil read_exact_stencil(const Json& list, int dimension);

}  // namespace lfa::detail
