#pragma once

#include "lfa/core/sampling.hpp"
#include "lfa/model/operator.hpp"
#include "lfa/numerics/matrix.hpp"

/// The plain path: dense matrices and dense eigenvalues at every frequency, with no symmetry and one thread.
/// It is the oracle of the tests and the baseline of the benchmarks. It works on the points of one period
/// instead of on harmonics, so it shares no symbol code with the other paths.
namespace lfa::detail {

/// The eigenvalues at all sampled frequencies where the symbol exists.
Vector plain_spectrum(const Operator& op, const Sampling& sampling);
double plain_spectral_radius(const Operator& op, const Sampling& sampling);

}  // namespace lfa::detail
