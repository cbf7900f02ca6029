#pragma once

#include <array>
#include <map>

#include "lfa/core/stencil.hpp"
#include "optimize/check/surd.hpp"

namespace lfa::detail {

/// Variables 0 to 2 are cos θ_i, or any coordinates of a box; 3 to 5 are sin θ_i.
using Exponents = std::array<int, 6>;
using Polynomial = std::map<Exponents, Surd>;  // without zero coefficients
using TrigPoint = std::array<Surd, 6>;
using SurdStencil = std::map<Offset, Surd>;

Polynomial constant(const Surd& value);
Polynomial variable(int index);
void add_term(Polynomial& p, const Exponents& exponents, const Surd& coefficient);
Polynomial operator+(Polynomial p, const Polynomial& q);
Polynomial operator-(Polynomial p, const Polynomial& q);
/// Replaces sin² by 1 - cos², so that equal functions have equal terms.
Polynomial operator*(const Polynomial& p, const Polynomial& q);
Surd value_at(const Polynomial& p, const TrigPoint& point);
int degree_in(const Polynomial& p, int index);

/// The real and imaginary parts of Σ a_o exp(i o·θ).
std::pair<Polynomial, Polynomial> symbol_polynomials(const SurdStencil& stencil);
SurdStencil with_surds(const Stencil& stencil, const Surd& factor = 1);

}  // namespace lfa::detail
