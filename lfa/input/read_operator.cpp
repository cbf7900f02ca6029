#include "lfa/input/read_operator.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/gallery/differences.hpp"
#include "lfa/gallery/operators.hpp"
#include "lfa/input/read_matrix.hpp"
#include "lfa/input/source.hpp"
#include "lfa/input/words.hpp"
#include "lfa/matrices/matrix_file.hpp"
#include "lfa/notations/equation_text.hpp"
#include "lfa/notations/rounding.hpp"

namespace lfa::detail {
namespace {

Discretization named_discretization(const NamedChoice& choice) {
  const NamedOperator& entry =
      named_operators()[find_name("operator", choice.name, names_of(named_operators()))];
  choice.require_keys(entry.parameters);
  Discretization result;
  result.crystal.dimension = entry.dimension;
  for (const auto& [name, fallback] :
       parse_choice(entry.parameters.empty() ? "" : ":" + entry.parameters).parameters) {
    result.parameters.insert(name);
    read_value_or_range(name, choice.get(name, fallback), result.defaults, result.ranges);
  }
  at_place(entry.name, [&] { entry.complete(result); });
  return result;
}

Discretization text_discretization(const StencilText& text) {
  Discretization result;
  result.crystal.dimension = text.dimension;
  result.notes = text.notes;
  result.parameters = text.names();
  const bool uses_h = result.parameters.contains("h");
  result.uses_mesh = std::erase_if(result.parameters, is_mesh_name) > 0;
  result.per_axis = result.uses_mesh && !uses_h;
  if (text.is_complex()) {
    result.crystal = complex_crystal(result.crystal);
    result.at = [text](const Mesh& mesh, const Variables& variables) {
      return real_form(text.part(false).evaluate(with_mesh(variables, mesh)),
                       text.part(true).evaluate(with_mesh(variables, mesh)));
    };
    return result;
  }
  result.at = [text, plain = !result.uses_mesh](const Mesh& mesh, const Variables& variables) {
    const Stencil stencil = text.evaluate(with_mesh(variables, mesh));
    return plain ? power(mesh[0], -differential_order(stencil).value.value_or(0)) * stencil : stencil;
  };
  return result;
}

Discretization equation_discretization(const std::string& text, const Method& method) {
  const DifferenceScheme scheme{method.order.value_or(method.upwind ? 1 : 2), method.upwind};
  require_range("--order", scheme.order, 1, 12);
  if (scheme.order % 2 == 1 && !scheme.upwind)
    fail("central differences have an even --order; add --upwind for an odd one");
  const EquationText equation = parse_equation(text);
  Discretization result;
  result.crystal.dimension = equation.dimension;
  result.is_equation = true;
  bool is_complex = false;
  for (const auto& [p, coefficient] : equation.coefficients) {
    collect_names(coefficient, result.parameters);
    is_complex = is_complex || has_imaginary(coefficient);
  }
  result.per_axis = !result.parameters.contains("h");
  std::erase_if(result.parameters, is_mesh_name);
  if (is_complex) result.crystal = complex_crystal(result.crystal);
  result.at = [=](const Mesh& mesh, const Variables& variables) -> SystemStencil {
    const auto part = [&](const char* name) {
      std::map<Offset, Rational> values;
      for (const auto& [p, coefficient] : equation.coefficients)
        if (std::abs((values[p] = evaluate({Expression::Kind::call, {}, name, {coefficient}},
                                           with_mesh(variables, mesh)))
                         .to_double()) > limits::entry_magnitude)
          fail("a coefficient of the equation is larger than the limit of {}", limits::entry_magnitude);
      return finite_differences(values, equation.dimension, mesh, scheme);
    };
    return is_complex ? real_form(part("real"), part("imag")) : part("real");
  };
  return result;
}

/// Says so, in a note or in the complaint, if the table looks like a matrix.
Discretization table_discretization(const Source& source, const Method& method) {
  ReadOptions options;
  for (const auto& [name, unused] : method.parameters) options.names.insert(name);
  const char* advice =
      "this table looks like an assembled matrix, and not like a stencil; if it is one, give its grid with "
      "--shape";
  try {
    StencilText text = parse_stencil(source.bytes, source.origin, options);
    settle_rounding(text, method.snap);
    if (looks_assembled(source.bytes)) text.notes = {fmt::format("{}: {}", source.origin, advice)};
    return text_discretization(text);
  } catch (const InputError&) {
    if (!looks_assembled(source.bytes)) throw;
    fail("{}: {}", source.origin, advice);
  }
}

}  // namespace

bool is_named_operator(const std::string& text) {
  return std::any_of(named_operators().begin(), named_operators().end(), [&](const NamedOperator& entry) {
    return same_name(entry.name, text.substr(0, text.find(':')));
  });
}

bool is_read_as_equation(const std::string& text) {
  return !path_exists(text) && is_equation(text) && !contains(text, ":");
}

Discretization read_discretization(const std::string& option, const std::string& value,
                                   const Method& method) {
  if (is_read_as_equation(value))
    return at_place(option, [&] { return equation_discretization(value, method); });
  const bool is_placed = !method.shape.empty() || !method.points.empty();
  Source source = open_source(option, value, names_of(named_operators()),
                              is_placed ? MatrixFiles::expected : MatrixFiles::taken);
  if (source.choice) return named_discretization(*source.choice);
  if (is_placed || is_matrix_file(source.bytes)) return read_matrix_operator(std::move(source), method);
  return table_discretization(source, method);
}

}  // namespace lfa::detail
