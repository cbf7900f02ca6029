#include "lfa/input/read_operator.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/gallery/operators.hpp"
#include "lfa/input/source.hpp"
#include "lfa/input/words.hpp"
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

}  // namespace

bool is_named_operator(const std::string& text) {
  return std::any_of(named_operators().begin(), named_operators().end(), [&](const NamedOperator& entry) {
    return same_name(entry.name, text.substr(0, text.find(':')));
  });
}

Discretization read_discretization(const std::string& option, const std::string& value,
                                   const Method& method) {
  const Source source = open_source(option, value, names_of(named_operators()));
  if (source.choice) return named_discretization(*source.choice);
  ReadOptions options;
  for (const auto& [name, unused] : method.parameters) options.names.insert(name);
  StencilText text = parse_stencil(source.bytes, source.origin, options);
  settle_rounding(text, method.snap);
  return text_discretization(text);
}

}  // namespace lfa::detail
