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

/// An operator, or else a number.
struct Value {
  std::optional<Operator> op;
  Rational number;
  Rational imaginary;

  Operator on(const Grid& grid) const {
    if (op) return *op;
    if (imaginary.is_zero()) return scaled(number, identity(grid));
    const SystemStencil unit =
        SystemStencil::repeated(Stencil::identity(grid.dimension), static_cast<int>(grid.fields.size() / 2));
    return stencil_operator(real_form(scaled(number, unit), scaled(imaginary, unit)), grid);
  }
};

Value evaluate_value(const Expression& formula, const FormulaScope& scope);

/// The diagonal of a complex operator is a block of two by two in its real form.
Operator complex_diagonal(const Operator& a) {
  const auto own = [](const SystemStencil::Place& place, const Offset& offset) {
    return Rational(offset == Offset{} && place.row / 2 == place.column / 2 ? 1 : 0);
  };
  return stencil_operator(weighted(explicit_stencil(a, "the diagonal"), unit_box, own), a.input(),
                          a.output());
}

Operator complex_component(const Operator& a, const std::string& row, const std::string& column) {
  std::vector<std::vector<Operator>> parts(2);
  const auto name = [&](const std::string& field, int part) {
    return (a.input().fields.size() == 2 ? "" : field + "_") + (part == 0 ? "re" : "im");
  };
  for (const int i : {0, 1})
    for (const int j : {0, 1}) parts[i].push_back(component(a, name(row, i), name(column, j)));
  return block(parts, {"re", "im"});
}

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
  const bool is_whole_field = scope.is_complex && std::ranges::count(found->input().fields, parts[2]) == 0;
  return {(is_whole_field ? complex_component : component)(*found, parts[1], parts[2]), {}};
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
  if (scope.is_complex && name == "diag") return {complex_diagonal(*first.op), {}};
  if (scope.is_complex && (name == "lower" || name == "upper"))
    return {function->second(*first.op - complex_diagonal(*first.op)), {}};
  if (function != functions.end()) return {function->second(*first.op), {}};
  const double omega =
      formula.arguments.size() == 2 ? evaluate(formula.arguments[1], scope.variables).to_double() : 1;
  return {sweep_operator(*first.op, name, omega, scope.is_complex), {}};
}

Value multiply(const Value& a, const Value& b) {
  if (a.op && b.op) return {*a.op * *b.op, {}};
  const Value& factor = a.op ? b : a;
  const Operator& op = a.op ? *a.op : *b.op;
  return {factor.imaginary.is_zero() ? scaled(factor.number, op) : factor.on(op.output()) * op, {}};
}

/// Empty if the formula names an operator.
std::optional<Value> complex_number(const Expression& formula, const FormulaScope& scope) {
  std::set<std::string> names;
  collect_names(formula, names);
  if (std::ranges::any_of(
          names, [&](const std::string& name) { return scope.find(split(name, ".")[0]).has_value(); }))
    return std::nullopt;
  Variables variables = scope.variables;
  variables["I"] = 1;
  const auto part = [&](const char* name) { return evaluate({Kind::call, {}, name, {formula}}, variables); };
  return Value{std::nullopt, part("real"), part("imag")};
}

Value evaluate_value(const Expression& formula, const FormulaScope& scope) {
  if (formula.kind == Kind::number) return {std::nullopt, formula.number};
  if (scope.is_complex && has_imaginary(formula))
    if (const std::optional<Value> number = complex_number(formula, scope)) return *number;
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
  const Rational squared = b.number * b.number + b.imaginary * b.imaginary;
  if (formula.kind == Kind::divide)
    return multiply(a, {std::nullopt, b.number / squared, -b.imaginary / squared});
  if (!b.imaginary.is_zero()) fail("a power of an operator must be a whole number");
  return {lfa::power(*a.op, read_integer("a power of an operator", b.number.to_string(), -64, 64)), {}};
}

}  // namespace

Grid FormulaScope::one_field(const Grid& grid) const {
  const Crystal real{grid.dimension, grid.spacing};
  return (is_complex ? complex_crystal(real) : real).grid();
}

Operator evaluate_formula(const Expression& formula, const FormulaScope& scope, const Grid& grid) {
  return evaluate_value(formula, scope).on(grid);
}

Operator sweep_operator(const Operator& a, const std::string& smoother, double omega, bool is_complex) {
  Level level{crystal_of(a.input())};
  level.crystal.is_complex = is_complex;
  level.op =
      explicit_stencil(inverse(a).node().operands[0], "a smoother");  // the inverse checks that it is square
  level.coarsening = on_axes(level.crystal.dimension, 2, 1);
  std::vector<std::string> unused;
  const Sweep sweep =
      read_smoother("the smoother", smoother, level.crystal, unused).build({level}).sweeps.front();
  return sweeps_error({weighted(sweep, omega)}, level.op, a);
}

}  // namespace lfa::detail
