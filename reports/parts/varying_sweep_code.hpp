#pragma once

#include "reports/parts/sweep_code.hpp"

namespace lfa::detail {

/// A function lfa_sweep that takes the matrix as arrays, and applies the smoother in the form of
/// lfa/model/carried.hpp. With g_∅ = D⁻¹ r and g_S = D⁻¹ Σ_{i ∈ S} N_i g_{S - i} for each set S of axes, that
/// is M r = Σ c_S g_S. Fails unless there is one kind of sweep, whose stencils are even and of radius 1.
std::string varying_sweep_code(const ExportedSmoother& smoother, Language language);

}  // namespace lfa::detail
