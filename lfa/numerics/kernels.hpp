#pragma once

#include "lfa/numerics/matrix.hpp"

/// Vector loops for dense complex matrices that are stored row by row, with x.size() columns.
namespace lfa::detail {

/// y_i = Σ_j a_ij x_j, or with `conjugate` Σ_j conj(a_ij) x_j, for as many rows as y has entries.
void multiply_rows(const Complex* a, const Vector& x, bool conjugate, Vector& y);
/// x_j -= Σ_i c_i a_ij.
void subtract_rows(const Complex* a, const Vector& c, Vector& x);

}  // namespace lfa::detail
