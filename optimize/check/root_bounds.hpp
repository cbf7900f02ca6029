#pragma once

#include "optimize/check/characteristic.hpp"

namespace lfa::detail {

/// True if at this frequency p has its full degree in λ, and a root of at least this modulus.
bool has_root_beyond(const RootPolynomial& p, const TorusPoint& point, const Rational& radius, Work& work);

/// True if all roots lie inside this radius at every frequency but 0; false if not, or if one comes too near.
///
/// Roots move continuously. So they stay inside if they are at one frequency, and none lies on the circle at
/// any.
bool has_all_roots_within(const RootPolynomial& p, const Rational& radius, Work& work);

}  // namespace lfa::detail
