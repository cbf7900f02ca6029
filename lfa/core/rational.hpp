#pragma once

#include <compare>
#include <concepts>
#include <map>
#include <memory>
#include <string>

namespace lfa {
namespace detail {
struct Fraction;
}

/// An exact fraction of any size. The number lives behind a pointer, so that users of this header do not
/// pay for compiling Boost.Multiprecision.
class Rational {
 public:
  Rational() = default;
  Rational(long numerator, long denominator);
  template <std::integral Integer>
  Rational(Integer value) : Rational(static_cast<long>(value), 1) {}
  explicit Rational(detail::Fraction value);

  /// The exact value of a finite double.
  static Rational from_double(double value);
  /// Reads "-12" or "3/4".
  static Rational from_string(const std::string& text);

  double to_double() const;
  std::string to_string() const;
  int sign() const;
  bool is_zero() const { return !value_; }
  Rational numerator() const;
  Rational denominator() const;
  const detail::Fraction& fraction() const;

  friend Rational operator+(const Rational& a, const Rational& b);
  friend Rational operator-(const Rational& a, const Rational& b);
  friend Rational operator*(const Rational& a, const Rational& b);
  friend Rational operator/(const Rational& a, const Rational& b);
  friend Rational operator-(const Rational& a) { return Rational() - a; }
  friend std::strong_ordering operator<=>(const Rational& a, const Rational& b);
  friend bool operator==(const Rational& a, const Rational& b) { return std::is_eq(a <=> b); }
  Rational& operator+=(const Rational& other) { return *this = *this + other; }
  Rational& operator-=(const Rational& other) { return *this = *this - other; }
  Rational& operator*=(const Rational& other) { return *this = *this * other; }

 private:
  std::shared_ptr<const detail::Fraction> value_;  // null is zero
};

namespace detail {

/// The values of named parameters.
using Variables = std::map<std::string, Rational>;

Rational magnitude(const Rational& x);
Rational power(const Rational& base, int exponent);
Rational round_down(const Rational& x);
/// The largest number that divides both a whole number of times.
Rational common_divisor(const Rational& a, const Rational& b);
/// The fraction with the smallest denominator within `tolerance` of x.
Rational simplest_near(const Rational& x, const Rational& tolerance);
/// The number that a double stands for: 1/3 for 0.333...33, else its shortest decimal.
Rational intended_value(double value);
/// Reads "12", "0.1" or "1.5e-3", with no sign.
Rational from_decimal(const std::string& text);
long bit_size(const Rational& x);
bool is_integer(const Rational& x);

}  // namespace detail
}  // namespace lfa
