#pragma once

#include <span>

#include "lfa/fourier/symbol.hpp"

/// The spectral radius of a two-grid symbol (I - p Ac⁻¹ r A) diag(s), which is diagonal plus rank one.
/// With w_k = r_k A_k p_k / Ac, its eigenvalues are the roots of
///   Σ w_k / (λ - s_k) + (1 - Σ w_k) / λ = 0.
namespace lfa::detail {

/// The spans hold the s_k and w_k, and one spare place at the end; they are overwritten.
double secular_radius(std::span<Complex> poles, std::span<Complex> weights);

}  // namespace lfa::detail
