#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "lfa/core/rational.hpp"

namespace lfa::detail {

/// A parsed formula of numbers, names, calls and + - * / ^. Stencil entries evaluate it exactly; method
/// files evaluate it on operators. A name may hold dots, as in `A.u.p`.
struct Expression {
  enum class Kind { number, name, call, negate, add, subtract, multiply, divide, power };
  Kind kind = Kind::number;
  Rational number;
  std::string text;  // a name, or a number as it was written
  std::vector<Expression> arguments;
};

Expression parse_expression(std::string_view text);
Expression constant_expression(const Rational& value);
void collect_names(const Expression& expression, std::set<std::string>& names);
/// The same tree, with numbers compared by their value.
bool is_same_formula(const Expression& a, const Expression& b);
bool is_scalar_function(const std::string& name);
/// A number such as 0.5i, 0.5j or 0.5im. It has a value only inside the calls real() and imag().
bool has_imaginary(const Expression& expression);

/// Exact, but for pi, sqrt, exp, log, sin, cos and tan, which are rounded to double precision.
Rational evaluate(const Expression& expression, const Variables& variables);
/// Parses and evaluates the value of an option.
Rational read_number(const std::string& what, std::string_view text, const Variables& variables = {});

}  // namespace lfa::detail
