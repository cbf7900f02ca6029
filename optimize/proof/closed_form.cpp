#include "optimize/proof/closed_form.hpp"

#include <algorithm>

#include "lfa/core/fraction.hpp"

// FLINT defines short macros, so it comes last.
#include <flint/fmpz.h>
#include <flint/fmpz_lll.h>
#include <flint/fmpz_mat.h>

namespace lfa::detail {
namespace {

/// Short whole numbers c with Σ c_i values_i = 0 to the given digits.
std::optional<std::vector<Rational>> integer_relation(const std::vector<Rational>& values, int digits) {
  const auto count = static_cast<long>(values.size());
  const Rational scale = power(10, digits);
  fmpz_mat_t lattice;
  fmpz_mat_init(lattice, count, count + 1);
  for (long i = 0; i < count; ++i) {
    fmpz_one(fmpz_mat_entry(lattice, i, i));
    fmpz_set_mpz(fmpz_mat_entry(lattice, i, count),
                 mpq_numref(round_down(values[i] * scale).fraction().value.backend().data()));
  }
  fmpz_lll_t settings;
  fmpz_lll_context_init_default(settings);
  fmpz_lll(lattice, nullptr, settings);
  std::vector<Rational> relation;
  Rational height;
  for (long i = 0; i <= count; ++i) {
    Integer entry;
    fmpz_get_mpz(entry.backend().data(), fmpz_mat_entry(lattice, 0, i));
    height = std::max(height, magnitude(relation.emplace_back(Fraction{entry})));
  }
  fmpz_mat_clear(lattice);
  relation.pop_back();
  // By chance alone there is a relation with height^count of about the scale.
  if (power(height, static_cast<int>(count)) > power(10, digits * 3 / 4)) return std::nullopt;
  return relation;
}

/// √x as a surd, with the small square factors taken out.
Surd square_root(const Rational& x) {
  Integer rest = numerator(x.fraction().value);
  Integer outside = 1;
  Integer inside = 1;
  for (unsigned divisor = 2; divisor < 200000 && mpz_perfect_square_p(rest.backend().data()) == 0; ++divisor)
    while (mpz_divisible_ui_p(rest.backend().data(), divisor) != 0) {
      rest /= divisor;
      if (inside % divisor == 0) {
        inside /= divisor;
        outside *= divisor;
      } else {
        inside *= divisor;
      }
    }
  if (mpz_perfect_square_p(rest.backend().data()) != 0)
    outside *= sqrt(rest);
  else
    inside *= rest;
  return inside == 1 ? Surd(Rational(Fraction{outside}))
                     : Surd(0, Rational(Fraction{outside}), Rational(Fraction{inside}));
}

}  // namespace

ClosedForm closed_form(const Rational& x, int digits, int degree) {
  // The search runs on a number near 1, since h and the operator's scale can make x very small or large.
  Rational scale = 1;
  while (magnitude(x * scale) > 16) scale = scale / 2;
  while (magnitude(x * scale) < Rational(1, 1024) && magnitude(x) > power(10, -digits / 2)) scale *= 2;
  std::vector<Rational> powers{1};
  for (int d = 1; d <= degree; ++d) {
    powers.push_back(powers.back() * x * scale);
    auto relation = integer_relation(powers, digits);
    if (!relation || relation->back().is_zero()) continue;
    std::vector<Rational>& c = *relation;
    Rational unit;
    for (int k = 0; k <= d; ++k) unit = common_divisor(unit, c[k] *= power(scale, k));
    unit *= c.back().sign();
    for (Rational& coefficient : c) coefficient = coefficient / unit;
    if (d == 1) return {-c[0] / c[1], {}};
    if (d > 2) return {std::nullopt, c};
    const Rational discriminant = c[1] * c[1] - 4 * c[0] * c[2];
    if (discriminant.sign() <= 0) continue;
    const int side = (2 * c[2] * x + c[1]).sign();
    return {(side * square_root(discriminant) - c[1]) / (2 * c[2]), {}};
  }
  return {};
}

std::optional<Surd> in_field(const Rational& x, int digits, Rational& radicand) {
  if (auto value = closed_form(x, digits, radicand.is_zero() ? 2 : 1).value) {
    if (!value->is_rational()) radicand = value->radicand();
    return value;
  }
  if (radicand.is_zero()) return std::nullopt;
  const auto c = integer_relation({x, 1, root_below(radicand, digits + 5)}, digits);
  if (!c || c->front().is_zero()) return std::nullopt;
  return Surd(-(*c)[1] / c->front(), -(*c)[2] / c->front(), radicand);
}

std::optional<std::vector<Rational>> integer_ratios(const std::vector<Rational>& values, int digits,
                                                    const Rational& limit) {
  Rational largest;
  for (const Rational& value : values) largest = std::max(largest, magnitude(value));
  if (largest.is_zero()) return std::nullopt;
  std::vector<Rational> ratios;
  Rational unit;
  for (const Rational& value : values)
    unit = common_divisor(unit, ratios.emplace_back(simplest_near(value / largest, power(10, 3 - digits))));
  if (1 / unit > limit) return std::nullopt;
  for (Rational& ratio : ratios) ratio = ratio / unit;
  return ratios;
}

}  // namespace lfa::detail
