#pragma once

#include <string>

#include "lfa/core/rational.hpp"

namespace lfa::detail {

/// A number a + b √D of one real quadratic field; rational if b is zero. D is a whole number and no square.
class Surd {
 public:
  Surd() = default;
  Surd(Rational a) : a_(std::move(a)) {}
  Surd(int a) : a_(a) {}
  Surd(Rational a, Rational b, Rational radicand);

  const Rational& rational_part() const { return a_; }
  const Rational& root_part() const { return b_; }
  const Rational& radicand() const { return radicand_; }
  bool is_zero() const { return a_.is_zero() && b_.is_zero(); }
  bool is_rational() const { return b_.is_zero(); }
  int sign() const;

  friend Surd operator+(const Surd& x, const Surd& y);
  friend Surd operator*(const Surd& x, const Surd& y);
  friend Surd operator/(const Surd& x, const Surd& y);
  friend Surd operator-(const Surd& x) { return {-x.a_, -x.b_, x.radicand_}; }
  friend Surd operator-(const Surd& x, const Surd& y) { return x + -y; }
  friend bool operator==(const Surd& x, const Surd& y) { return (x - y).is_zero(); }
  friend std::strong_ordering operator<=>(const Surd& x, const Surd& y) { return (x - y).sign() <=> 0; }

 private:
  Rational a_;
  Rational b_;
  Rational radicand_;
};

/// One field Q(√D). Whatever takes numbers apart, or compares them one by one, admits them to a field first,
/// so that √5 is never computed with as √2.
class QuadraticField {
 public:
  /// The first irrational number fixes D. Fails on one with another D.
  const Surd& admit(const Surd& x);
  /// Zero while all numbers are rational.
  const Rational& radicand() const { return radicand_; }

 private:
  Rational radicand_;
};

inline Surd magnitude(const Surd& x) { return x.sign() < 0 ? -x : x; }

/// "9/41" or "(9+8*sqrt(10))/215", and back.
std::string to_string(const Surd& x);
Surd read_surd(const std::string& text);

/// The largest multiple of 10^-digits that is at most √x.
Rational root_below(const Rational& x, int digits);
/// A fraction within 10^-digits of x.
Rational approximate(const Surd& x, int digits);
inline double value_of(const Surd& x) { return approximate(x, 40).to_double(); }

}  // namespace lfa::detail
