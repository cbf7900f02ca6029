#pragma once

#include <string>

#include "optimize/check/cycle_claim.hpp"

namespace lfa::detail {

/// For each factor. An operation is about one addition of two machine words.
constexpr long long cycle_work_limit = 60'000'000'000;

/// Returns if the bounds hold, and throws Refuted if not.
void check_factor_bounds(const ExactMethod& method, FactorKind kind, const FactorBounds& bounds,
                         long long work_limit);
/// The rest of the file repeats the method and its factors. Throws Refuted where it differs from the theorem.
void check_cycle_restatements(ProofReader& reader, const CycleTheorem& theorem);

/// What they say, in words.
std::string bounds_statement(const ExactMethod& method, FactorKind kind, const FactorBounds& bounds);
/// A bound on a factor as one on the eigenvalues of its operator: for a smoothing factor, to the power of the
/// sweeps.
Rational root_radius(const ExactMethod& method, FactorKind kind, const Rational& bound);

}  // namespace lfa::detail
