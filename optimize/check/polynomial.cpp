#include "optimize/check/polynomial.hpp"

#include <algorithm>
#include <cstdlib>
#include <tuple>
#include <vector>

namespace lfa::detail {

Polynomial constant(const Surd& value) {
  return value.is_zero() ? Polynomial{} : Polynomial{{Exponents{}, value}};
}

Polynomial variable(int index) {
  Exponents exponents{};
  exponents[index] = 1;
  return {{exponents, 1}};
}

void add_term(Polynomial& p, const Exponents& exponents, const Surd& coefficient) {
  for (int axis = 0; axis < 3; ++axis) {
    if (exponents[axis + 3] < 2) continue;
    Exponents lower = exponents;
    lower[axis + 3] -= 2;
    add_term(p, lower, coefficient);
    lower[axis] += 2;
    return add_term(p, lower, -coefficient);
  }
  Surd& total = p[exponents];
  total = total + coefficient;
  if (total.is_zero()) p.erase(exponents);
}

Polynomial operator+(Polynomial p, const Polynomial& q) {
  for (const auto& [exponents, coefficient] : q) add_term(p, exponents, coefficient);
  return p;
}

Polynomial operator-(Polynomial p, const Polynomial& q) {
  for (const auto& [exponents, coefficient] : q) add_term(p, exponents, -coefficient);
  return p;
}

Polynomial operator*(const Polynomial& p, const Polynomial& q) {
  Polynomial product;
  for (const auto& [first, a] : p)
    for (const auto& [second, b] : q) {
      Exponents exponents{};
      for (int i = 0; i < 6; ++i) exponents[i] = first[i] + second[i];
      add_term(product, exponents, a * b);
    }
  return product;
}

Surd value_at(const Polynomial& p, const TrigPoint& point) {
  Surd sum;
  for (const auto& [exponents, coefficient] : p) {
    Surd term = coefficient;
    for (int i = 0; i < 6; ++i)
      for (int k = 0; k < exponents[i]; ++k) term = term * point[i];
    sum = sum + term;
  }
  return sum;
}

int degree_in(const Polynomial& p, int index) {
  int degree = 0;
  for (const auto& term : p) degree = std::max(degree, term.first[index]);
  return degree;
}

std::pair<Polynomial, Polynomial> symbol_polynomials(const SurdStencil& stencil) {
  std::pair<Polynomial, Polynomial> sum;
  for (const auto& [offset, value] : stencil) {
    Polynomial real = constant(value);
    Polynomial imaginary;
    for (int axis = 0; axis < 3; ++axis) {
      const Polynomial cosine = variable(axis);
      const Polynomial sine = constant(offset[axis] < 0 ? -1 : 1) * variable(axis + 3);
      for (int k = 0; k < std::abs(offset[axis]); ++k)
        std::tie(real, imaginary) =
            std::pair(real * cosine - imaginary * sine, real * sine + imaginary * cosine);
    }
    sum = {std::move(sum.first) + real, std::move(sum.second) + imaginary};
  }
  return sum;
}

SurdStencil with_surds(const Stencil& stencil, const Surd& factor) {
  SurdStencil result;
  for (const auto& [offset, value] : stencil.entries()) result[offset] = factor * value;
  return result;
}

}  // namespace lfa::detail
