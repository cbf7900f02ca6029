#include "lfa/input/formula.hpp"

#include <map>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/read_smoother.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"

namespace lfa::detail {
namespace {

using Kind = Expression::Kind;

struct Value {
  std::optional<Operator> op;
  Rational number;

  Operator on(const Grid& grid) const { return op ? *op : scaled(number, identity(grid)); }
};

Value evaluate_value(const Expression& formula, const FormulaScope& scope);

Operator point_blocks(const Operator& a) {
  const auto centre = [](const SystemStencil::Place&, const Offset& offset) {
    return Rational(offset == Offset{} ? 1 : 0);
  };
  return stencil_operator(weighted(explicit_stencil(a, "blockdiag"), unit_box, centre), a.input(),
                          a.output());
}

Value named(const std::string& name, const FormulaScope& scope) {
  if (name == "I") return {std::nullopt, 1};
  const auto parts = split(name, ".");
  const std::optional<Operator> found = scope.find(parts[0]);
  if (!found) return {std::nullopt, evaluate({Kind::name, {}, name, {}}, scope.variables)};
  if (parts.size() == 1) return {found, {}};
  if (parts.size() != 3) fail("'{}' must name a row and a column, as in A.u.p", excerpt(name));
  return {component(*found, parts[1], parts[2]), {}};
}

Value call_function(const Expression& formula, const FormulaScope& scope) {
  static const std::map<std::string, Operator (*)(const Operator&)> functions{
      {"inverse", inverse},
      {"adjoint", adjoint},
      {"diag", diagonal},
      {"blockdiag", point_blocks},
      {"lower", lower},
      {"upper", upper},
      {"red", [](const Operator& a) { return red(a.output()) * a; }},
      {"black", [](const Operator& a) { return black(a.output()) * a; }}};
  const std::string& name = formula.text;
  if (is_scalar_function(name)) return {std::nullopt, evaluate(formula, scope.variables)};
  const auto function = functions.find(name);
  if (function == functions.end()) find_name("function or smoother", name, names_of(named_smoothers()));
  const Value first = evaluate_value(formula.arguments[0], scope);
  if (!first.op) fail("{}() needs an operator, not a number", name);
  if (formula.arguments.size() > (function == functions.end() ? 2U : 1U))
    fail("{}() has too many arguments", name);
  if (function != functions.end()) return {function->second(*first.op), {}};
  const double omega =
      formula.arguments.size() == 2 ? evaluate(formula.arguments[1], scope.variables).to_double() : 1;
  return {sweep_operator(*first.op, name, omega), {}};
}

Value multiply(const Value& a, const Value& b) {
  if (a.op && b.op) return {*a.op * *b.op, {}};
  return {a.op ? scaled(b.number, *a.op) : scaled(a.number, *b.op), {}};
}

Value evaluate_value(const Expression& formula, const FormulaScope& scope) {
  if (formula.kind == Kind::number) return {std::nullopt, formula.number};
  if (formula.kind == Kind::name) return named(formula.text, scope);
  if (formula.kind == Kind::call) return call_function(formula, scope);
  const Value a = evaluate_value(formula.arguments[0], scope);
  if (formula.kind == Kind::negate)
    return a.op ? multiply({std::nullopt, -1}, a) : Value{std::nullopt, -a.number};
  const Value b = evaluate_value(formula.arguments[1], scope);
  if (!a.op && !b.op)
    return {
        std::nullopt,
        evaluate({formula.kind, {}, {}, {constant_expression(a.number), constant_expression(b.number)}}, {})};
  const Grid& grid = (a.op ? a.op : b.op)->input();
  if (formula.kind == Kind::add) return {a.on(grid) + b.on(grid), {}};
  if (formula.kind == Kind::subtract) return {a.on(grid) - b.on(grid), {}};
  if (formula.kind == Kind::multiply) return multiply(a, b);
  if (b.op) fail("an operator cannot be a divisor or an exponent; use inverse()");
  if (formula.kind == Kind::divide) return multiply(a, {std::nullopt, 1 / b.number});
  return {lfa::power(*a.op, read_integer("a power of an operator", b.number.to_string(), -64, 64)), {}};
}

}  // namespace

Operator evaluate_formula(const Expression& formula, const FormulaScope& scope, const Grid& grid) {
  return evaluate_value(formula, scope).on(grid);
}

Operator sweep_operator(const Operator& a, const std::string& smoother, double omega) {
  Level level{crystal_of(a.input())};
  level.op =
      explicit_stencil(inverse(a).node().operands[0], "a smoother");  // the inverse checks that it is square
  level.coarsening = on_axes(level.crystal.dimension, 2, 1);
  std::vector<std::string> unused;
  const Sweep sweep =
      read_smoother("the smoother", smoother, level.crystal, unused).build({level}).sweeps.front();
  return sweeps_error({weighted(sweep, omega)}, level.op, a);
}

}  // namespace lfa::detail
