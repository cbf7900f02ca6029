#include "optimize/check/surd.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/fraction.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/expression.hpp"

namespace lfa::detail {
namespace {

constexpr std::size_t longest_fraction = 200000;

Rational shared_radicand(const Surd& x, const Surd& y) {
  QuadraticField field;
  field.admit(x);
  field.admit(y);
  return field.radicand();
}

Surd value_of(const Expression& e) {
  using Kind = Expression::Kind;
  if (e.kind == Kind::number) return e.number;
  if (e.kind == Kind::call && e.text == "sqrt" && e.arguments.size() == 1 &&
      e.arguments[0].kind == Kind::number && is_integer(e.arguments[0].number)) {
    const Rational& radicand = e.arguments[0].number;
    const Rational root = root_below(radicand, 0);
    return root * root == radicand ? Surd(root) : Surd(0, 1, radicand);
  }
  if (e.kind == Kind::negate) return -value_of(e.arguments[0]);
  if (e.kind == Kind::add) return value_of(e.arguments[0]) + value_of(e.arguments[1]);
  if (e.kind == Kind::subtract) return value_of(e.arguments[0]) - value_of(e.arguments[1]);
  if (e.kind == Kind::multiply) return value_of(e.arguments[0]) * value_of(e.arguments[1]);
  if (e.kind == Kind::divide) return value_of(e.arguments[0]) / value_of(e.arguments[1]);
  fail("an exact number is made of whole numbers, + - * /, brackets and sqrt() of a whole number");
}

}  // namespace

Surd::Surd(Rational a, Rational b, Rational radicand)
    : a_(std::move(a)), b_(std::move(b)), radicand_(std::move(radicand)) {}

const Surd& QuadraticField::admit(const Surd& x) {
  if (x.is_rational()) return x;
  if (radicand_.is_zero())
    radicand_ = x.radicand();
  else if (radicand_ != x.radicand())
    fail("sqrt({}) and sqrt({}) cannot be mixed", excerpt(radicand_.to_string()),
         excerpt(x.radicand().to_string()));
  return x;
}

int Surd::sign() const {
  if (a_.sign() * b_.sign() >= 0) return a_.is_zero() ? b_.sign() : a_.sign();
  return a_ * a_ > b_ * b_ * radicand_ ? a_.sign() : b_.sign();
}

Surd operator+(const Surd& x, const Surd& y) { return {x.a_ + y.a_, x.b_ + y.b_, shared_radicand(x, y)}; }

Surd operator*(const Surd& x, const Surd& y) {
  const Rational radicand = shared_radicand(x, y);
  return {x.a_ * y.a_ + x.b_ * y.b_ * radicand, x.a_ * y.b_ + x.b_ * y.a_, radicand};
}

Surd operator/(const Surd& x, const Surd& y) {
  if (y.is_rational()) return {x.a_ / y.a_, x.b_ / y.a_, x.radicand_};
  const Rational norm = y.a_ * y.a_ - y.b_ * y.b_ * y.radicand_;
  return x * Surd(y.a_ / norm, -y.b_ / norm, y.radicand_);
}

std::string to_string(const Surd& x) {
  if (x.is_rational()) return x.rational_part().to_string();
  const Rational denominator = common_divisor(x.rational_part(), x.root_part()).denominator();
  const Rational a = x.rational_part() * denominator;
  const Rational b = x.root_part() * denominator;
  const std::string root = fmt::format("{}sqrt({})", magnitude(b) == 1 ? "" : magnitude(b).to_string() + "*",
                                       x.radicand().to_string());
  std::string top = (a.is_zero() ? "" : a.to_string()) + (b.sign() < 0 ? "-" : "+") + root;
  if (b.sign() > 0 && a.sign() <= 0) top = root + (a.is_zero() ? "" : a.to_string());
  if (denominator == 1) return top;
  return (a.is_zero() ? top : "(" + top + ")") + "/" + denominator.to_string();
}

Surd read_surd(const std::string& text) {
  if (text.size() > longest_fraction)
    fail("a number is longer than the limit of {} digits", longest_fraction);
  if (text.find_first_not_of("-/0123456789") == std::string::npos) return Rational::from_string(text);
  return value_of(parse_expression(text));
}

Rational root_below(const Rational& x, int digits) {
  const Rational unit = power(10, digits);
  return Rational(Fraction{Integer(sqrt(numerator(round_down(x * unit * unit).fraction().value)))}) / unit;
}

Rational approximate(const Surd& x, int digits) {
  return x.rational_part() +
         x.root_part().sign() * root_below(x.root_part() * x.root_part() * x.radicand(), digits);
}

}  // namespace lfa::detail
