#include "lfa/notations/expression.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/decode.hpp"

namespace lfa::detail {
namespace {

using Kind = Expression::Kind;
constexpr const char* imaginary_unit = "1i";  // no name of the user's starts with a digit

Expression node(Kind kind, Expression first) {
  Expression result{kind, {}, {}, {}};
  result.arguments.push_back(std::move(first));
  return result;
}

Expression node(Kind kind, Expression first, Expression second) {
  Expression result = node(kind, std::move(first));
  result.arguments.push_back(std::move(second));
  return result;
}

/// What other languages write for a fraction, a conversion or a function: Rational(1, 6), np.float64(2),
/// np.sqrt(2).
Expression in_own_words(Expression call) {
  const std::string name = " " + call.text.substr(call.text.rfind('.') + 1) + " ";
  if (call.arguments.size() == 2 && contains(" Rational Fraction ", name))
    return node(Kind::divide, std::move(call.arguments[0]), std::move(call.arguments[1]));
  if (call.arguments.size() == 2 && name == " pow ")
    return node(Kind::power, std::move(call.arguments[0]), std::move(call.arguments[1]));
  if (call.arguments.size() == 1 &&
      contains(" float float32 float64 int64 double dble Integer Float S Rational Fraction ", name))
    return std::move(call.arguments[0]);
  if (is_scalar_function(trim(name))) call.text = trim(name);
  return call;
}

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(replace_all(text, "**", "^")) {}

  Expression whole() {
    if (text_.size() > limits::expression_length)
      fail("an expression is longer than the limit of {} characters", limits::expression_length);
    Expression result = sum();
    if (peek() != '\0' || at_ < text_.size()) unexpected();
    return result;
  }

 private:
  char ahead(std::size_t steps) const { return at_ + steps < text_.size() ? text_[at_ + steps] : '\0'; }

  char peek() {
    while (ahead(0) == ' ' || ahead(0) == '\t' || ahead(0) == '\n') ++at_;
    return ahead(0);
  }

  bool accept(char c) {
    if (peek() != c) return false;
    ++at_;
    return true;
  }

  [[noreturn]] void unexpected() const {
    if (at_ >= text_.size()) fail("'{}' ends too early", excerpt(text_));
    fail("cannot read '{}': unexpected '{}'", excerpt(text_), excerpt(text_.substr(at_)));
  }

  Expression sum() {
    Expression left = product();
    for (char c = peek(); accept('+') || accept('-'); c = peek())
      left = node(c == '+' ? Kind::add : Kind::subtract, std::move(left), product());
    return left;
  }

  Expression product() {
    Expression left = signed_power();
    for (char c = peek(); accept('*') || accept('/'); c = peek())
      left = node(c == '*' ? Kind::multiply : Kind::divide, std::move(left), signed_power());
    return left;
  }

  Expression signed_power() {
    if (++depth_ > limits::expression_depth)
      fail("an expression is nested deeper than the limit of {}", limits::expression_depth);
    Expression result;
    if (accept('-')) {
      result = node(Kind::negate, signed_power());
    } else if (accept('+')) {
      result = signed_power();
    } else {
      result = atom();
      if (accept('^')) result = node(Kind::power, std::move(result), signed_power());
    }
    --depth_;
    return result;
  }

  Expression atom() {
    if (accept('(')) {
      Expression inner = sum();
      if (!accept(')')) unexpected();
      return inner;
    }
    if (is_digit(peek()) || (peek() == '.' && is_digit(ahead(1)))) return number();
    if (!is_letter(peek())) unexpected();
    const std::size_t start = at_;
    while (is_letter(ahead(0)) || is_digit(ahead(0)) || (ahead(0) == '.' && is_letter(ahead(1)))) ++at_;
    Expression result{Kind::name, {}, text_.substr(start, at_ - start), {}};
    if (!accept('(')) return result;
    result.kind = Kind::call;
    do result.arguments.push_back(sum());
    while (accept(','));
    if (!accept(')')) unexpected();
    return in_own_words(std::move(result));
  }

  Expression number() {
    const std::size_t start = at_;
    const auto skip_digits = [&] {
      while (is_digit(ahead(0))) ++at_;
    };
    skip_digits();
    if (ahead(0) == '.') ++at_;
    skip_digits();
    const std::size_t sign = ahead(1) == '+' || ahead(1) == '-' ? 1 : 0;
    if (std::string_view("eEdD").find(ahead(0)) != std::string_view::npos && is_digit(ahead(1 + sign))) {
      at_ += 1 + sign;
      skip_digits();
    }
    const std::string literal = text_.substr(start, at_ - start);
    Expression real{Kind::number, from_decimal(literal), literal, {}};
    const std::size_t suffix =
        ahead(0) == 'i' && ahead(1) == 'm' ? 2 : (ahead(0) == 'i' || ahead(0) == 'j' ? 1 : 0);
    if (suffix == 0 || is_letter(ahead(suffix)) || is_digit(ahead(suffix))) return real;
    at_ += suffix;
    return node(Kind::multiply, std::move(real), {Kind::name, {}, imaginary_unit, {}});
  }

  std::string text_;
  std::size_t at_ = 0;
  int depth_ = 0;
};

const std::map<std::string, double (*)(double)>& scalar_functions() {
  static const std::map<std::string, double (*)(double)> functions{
      {"sqrt", std::sqrt}, {"exp", std::exp}, {"log", std::log}, {"sin", std::sin},
      {"cos", std::cos},   {"tan", std::tan}, {"abs", std::fabs}};
  return functions;
}

using Parts = std::pair<Rational, Rational>;

Parts product_of(const Parts& a, const Parts& b) {
  Parts result{a.first * b.first - a.second * b.second, a.first * b.second + a.second * b.first};
  if (bit_size(result.first) + bit_size(result.second) > limits::number_bits)
    fail("a number is longer than the limit of {} bits", limits::number_bits);
  return result;
}

Parts reciprocal_of(const Parts& a) {
  const Rational squares = a.first * a.first + a.second * a.second;
  return {a.first / squares, -a.second / squares};
}

Parts complex_value(const Expression& expression, const Variables& variables) {
  if (!has_imaginary(expression)) return {evaluate(expression, variables), 0};
  if (expression.kind == Kind::name) return {0, 1};
  if (expression.kind == Kind::call) fail("{}() takes no imaginary number", excerpt(expression.text));
  const Parts a = complex_value(expression.arguments[0], variables);
  if (expression.kind == Kind::negate) return {-a.first, -a.second};
  const Parts b = complex_value(expression.arguments[1], variables);
  if (expression.kind == Kind::add) return {a.first + b.first, a.second + b.second};
  if (expression.kind == Kind::subtract) return {a.first - b.first, a.second - b.second};
  if (expression.kind != Kind::power)
    return product_of(a, expression.kind == Kind::divide ? reciprocal_of(b) : b);
  if (!b.second.is_zero() || !is_integer(b.first) || magnitude(b.first) > limits::exponent)
    fail("a complex power needs a small whole exponent");
  Parts result{1, 0};
  for (Rational left = magnitude(b.first); left > 0; left -= 1) result = product_of(result, a);
  return b.first.sign() < 0 ? reciprocal_of(result) : result;
}

Rational call(const Expression& expression, const Variables& variables) {
  const std::string& name = expression.text;
  if ((name == "real" || name == "imag") && expression.arguments.size() == 1) {
    const Parts value = complex_value(expression.arguments[0], variables);
    return name == "real" ? value.first : value.second;
  }
  if (!is_scalar_function(name) || expression.arguments.size() != 1)
    fail("'{}' is not a function of one number (sqrt, exp, log, sin, cos, tan, abs)", excerpt(name));
  const Rational argument = evaluate(expression.arguments[0], variables);
  if (name == "abs") return magnitude(argument);
  const double x = argument.to_double();
  const double value = scalar_functions().at(name)(x);
  if (!std::isfinite(value)) fail("{}({}) is not a finite number", name, x);
  // cos(pi/2) is meant to be zero.
  if ((name == "sin" || name == "cos") && std::abs(value) < 1e-15 * std::abs(x)) return {};
  return intended_value(value);
}

Rational raise(const Rational& base, const Rational& exponent) {
  if (magnitude(exponent) > limits::exponent)
    fail("an exponent is larger than the limit of {}", limits::exponent);
  if (is_integer(exponent)) return power(base, static_cast<int>(exponent.to_double()));
  return intended_value(std::pow(base.to_double(), exponent.to_double()));
}

Rational combine(Kind kind, const Rational& a, const Rational& b) {
  if (kind == Kind::add) return a + b;
  if (kind == Kind::subtract) return a - b;
  if (kind == Kind::multiply) return a * b;
  return kind == Kind::divide ? a / b : raise(a, b);
}

}  // namespace

Expression parse_expression(std::string_view text) { return Parser(text).whole(); }

Expression constant_expression(const Rational& value) { return {Kind::number, value, {}, {}}; }

void collect_names(const Expression& expression, std::set<std::string>& names) {
  if (expression.kind == Kind::name && expression.text != "pi" && expression.text != imaginary_unit)
    names.insert(expression.text);
  for (const Expression& argument : expression.arguments) collect_names(argument, names);
}

bool is_same_formula(const Expression& a, const Expression& b) {
  return a.kind == b.kind && (a.kind == Kind::number ? a.number == b.number : a.text == b.text) &&
         std::equal(a.arguments.begin(), a.arguments.end(), b.arguments.begin(), b.arguments.end(),
                    is_same_formula);
}

bool has_imaginary(const Expression& expression) {
  return (expression.kind == Kind::name && expression.text == imaginary_unit) ||
         std::any_of(expression.arguments.begin(), expression.arguments.end(), has_imaginary);
}

bool is_scalar_function(const std::string& name) { return scalar_functions().contains(name); }

Rational evaluate(const Expression& expression, const Variables& variables) {
  if (expression.kind == Kind::number) return expression.number;
  if (expression.kind == Kind::call) return call(expression, variables);
  if (expression.kind == Kind::negate) return -evaluate(expression.arguments[0], variables);
  if (expression.kind == Kind::name) {
    if (const auto found = variables.find(expression.text); found != variables.end()) return found->second;
    if (expression.text == "pi") return intended_value(std::numbers::pi);
    if (expression.text == imaginary_unit)
      fail("an imaginary number can stand only in the entries of an operator");
    const std::string name = lowercase(expression.text);
    if (name == "nan" || name == "inf") fail("{} is not a finite number", expression.text);
    fail("'{0}' has no value; if it is a parameter, give it with --set {0}=VALUE", excerpt(expression.text));
  }
  Rational result = combine(expression.kind, evaluate(expression.arguments[0], variables),
                            evaluate(expression.arguments[1], variables));
  if (bit_size(result) > limits::number_bits)
    fail("a number is longer than the limit of {} bits", limits::number_bits);
  return result;
}

Rational read_number(const std::string& what, std::string_view text, const Variables& variables) {
  return at_place(what, [&] {
    Rational value = evaluate(parse_expression(plain_symbols(text)), variables);
    if (std::abs(value.to_double()) > limits::entry_magnitude)
      fail("'{}' is larger than the limit of {}", excerpt(text), limits::entry_magnitude);
    return value;
  });
}

}  // namespace lfa::detail
