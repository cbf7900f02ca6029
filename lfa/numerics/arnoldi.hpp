#pragma once

#include <functional>

#include "lfa/numerics/matrix.hpp"

namespace lfa::detail {

using LinearMap = std::function<Vector(const Vector&)>;

double length_of(const Vector& x);
/// Entries of modulus 1, whose phases follow no pattern that a symbol has.
Vector generic_vector(int size);

/// The matrix of a map, column by column.
Matrix matrix_of(const LinearMap& map, int columns);

/// The largest `score` of an eigenvalue, or without one its modulus, by Arnoldi's method. The Krylov space
/// grows by half until the score has settled to `tolerance`, or the space is invariant. NaN if the map
/// overflows.
double outermost_eigenvalue(const LinearMap& map, Vector start, double (*score)(Complex), double tolerance,
                            int first_look = 12);

/// The spectral radius of a map that is self-adjoint in the inner product xᴴ A y, by Lanczos's method. NaN if
/// A turns out not to be positive.
double self_adjoint_radius(const LinearMap& map, const LinearMap& a, int size, double tolerance);

/// True if the map equals its adjoint on one generic vector.
bool is_hermitian(const LinearMap& map, const LinearMap& adjoint, int size);

}  // namespace lfa::detail
