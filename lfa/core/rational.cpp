#include "lfa/core/rational.hpp"

#include <cmath>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/fraction.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"

namespace lfa {

using detail::Fraction;
using detail::Integer;

Rational::Rational(Fraction value) {
  if (!value.value.is_zero()) value_ = std::make_shared<const Fraction>(std::move(value));
}

Rational::Rational(long numerator, long denominator) {
  if (denominator == 0) detail::fail("division by zero");
  if (numerator == 0) return;
  Fraction result{numerator};
  if (denominator != 1) result.value /= denominator;
  *this = Rational(std::move(result));
}

Rational Rational::from_double(double value) {
  if (!std::isfinite(value)) detail::fail("{} is not a finite number", value);
  Fraction result;
  mpq_set_d(result.value.backend().data(), value);
  return Rational(std::move(result));
}

Rational Rational::from_string(const std::string& text) {
  Fraction result;
  auto& raw = result.value.backend().data();
  if (text.find_first_not_of("-/0123456789") != std::string::npos ||
      mpq_set_str(raw, text.c_str(), 10) != 0 || mpz_sgn(mpq_denref(raw)) <= 0)
    detail::fail("'{}' is not a fraction", detail::excerpt(text));
  mpq_canonicalize(raw);
  return Rational(std::move(result));
}

const Fraction& Rational::fraction() const {
  static const Fraction zero;
  return value_ ? *value_ : zero;
}

double Rational::to_double() const {
  const auto& raw = fraction().value.backend().data();
  if (mpz_sizeinbase(mpq_numref(raw), 2) <= 53 && mpz_sizeinbase(mpq_denref(raw), 2) <= 53)
    return mpz_get_d(mpq_numref(raw)) / mpz_get_d(mpq_denref(raw));
  // GMP truncates; adding the remainder rounds to nearest.
  const double truncated = mpq_get_d(raw);
  if (!std::isfinite(truncated)) return truncated;
  return truncated + mpq_get_d((*this - from_double(truncated)).fraction().value.backend().data());
}

std::string Rational::to_string() const { return fraction().value.str(); }
int Rational::sign() const { return fraction().value.sign(); }
Rational Rational::numerator() const {
  return Rational(Fraction{boost::multiprecision::numerator(fraction().value)});
}
Rational Rational::denominator() const {
  return Rational(Fraction{boost::multiprecision::denominator(fraction().value)});
}

Rational operator+(const Rational& a, const Rational& b) {
  if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
  return Rational(Fraction{a.fraction().value + b.fraction().value});
}

Rational operator-(const Rational& a, const Rational& b) {
  return b.is_zero() ? a : Rational(Fraction{a.fraction().value - b.fraction().value});
}

Rational operator*(const Rational& a, const Rational& b) {
  if (a.is_zero() || b.is_zero()) return {};
  return Rational(Fraction{a.fraction().value * b.fraction().value});
}

Rational operator/(const Rational& a, const Rational& b) {
  if (b.is_zero()) detail::fail("division by zero");
  return a.is_zero() ? a : Rational(Fraction{a.fraction().value / b.fraction().value});
}

std::strong_ordering operator<=>(const Rational& a, const Rational& b) {
  return a.fraction().value.compare(b.fraction().value) <=> 0;
}

namespace detail {

Rational magnitude(const Rational& x) { return x.sign() < 0 ? -x : x; }

Rational power(const Rational& base, int exponent) {
  if (exponent < 0) return 1 / power(base, -exponent);
  if (exponent == 0) return 1;
  const Rational half = power(base, exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * base;
}

Rational round_down(const Rational& x) {
  const auto& raw = x.fraction().value.backend().data();
  Integer result;
  mpz_fdiv_q(result.backend().data(), mpq_numref(raw), mpq_denref(raw));
  return Rational(Fraction{result});
}

Rational common_divisor(const Rational& a, const Rational& b) {
  const auto& x = a.fraction().value;
  const auto& y = b.fraction().value;
  return Rational(Fraction{Integer(gcd(numerator(x), numerator(y)))}) /
         Rational(Fraction{Integer(lcm(denominator(x), denominator(y)))});
}

Rational simplest_near(const Rational& x, const Rational& tolerance) {
  if (magnitude(x) <= tolerance) return {};
  if (x.sign() < 0) return -simplest_near(-x, tolerance);
  // Follow the continued fraction that both ends share; p/q and r/s are the last two convergents.
  Rational low = x - tolerance, high = x + tolerance, p = 1, q = 0, r = 0, s = 1;
  while (true) {
    const Rational ceiling = -round_down(-low);
    if (ceiling <= high) return (ceiling * p + r) / (ceiling * q + s);
    const Rational whole = ceiling - 1;
    r = std::exchange(p, whole * p + r);
    s = std::exchange(q, whole * q + s);
    high = 1 / (std::exchange(low, 1 / (high - whole)) - whole);
  }
}

Rational intended_value(double value) {
  const Rational exact = Rational::from_double(value);
  Rational simple = simplest_near(exact, magnitude(exact) * Rational(1, 1L << 51));
  if (bit_size(simple) <= 40) return simple;
  return exact.sign() * from_decimal(fmt::format("{}", std::abs(value)));
}

Rational from_decimal(const std::string& text) {
  const auto mark = text.find_first_of("eEdD");
  std::string digits = text.substr(0, mark);
  int exponent = 0;
  if (mark != std::string::npos)
    exponent = read_integer("an exponent", text.substr(mark + (text[mark + 1] == '+' ? 2 : 1)),
                            -limits::exponent, limits::exponent);
  if (const auto point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<int>(digits.size() - point);
  }
  return Rational::from_string(digits) * power(10, exponent);
}

long bit_size(const Rational& x) {
  const auto& raw = x.fraction().value.backend().data();
  return static_cast<long>(mpz_sizeinbase(mpq_numref(raw), 2) + mpz_sizeinbase(mpq_denref(raw), 2));
}

bool is_integer(const Rational& x) { return x.denominator() == 1; }

}  // namespace detail
}  // namespace lfa
