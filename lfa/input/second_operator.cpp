#include "lfa/input/second_operator.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/gallery/operators.hpp"
#include "lfa/input/read_operator.hpp"
#include "lfa/input/source.hpp"

namespace lfa::detail {
namespace {

/// Of a real operator.
void take_as_complex(Discretization& source) {
  if (source.crystal.is_complex) return;
  if (source.element || source.matrix)
    fail("a complex operator cannot stand beside real elements or a real matrix");
  make_complex(source);
  source.at = [real = source.at](const Mesh& mesh, const Variables& variables) {
    const SystemStencil op = real(mesh, variables);
    return real_form(op, scaled(0, op));
  };
}

SecondOperator second_operator(const std::string& option, const std::string& text, const Method& method,
                               const MethodFile& file, Problem& problem) {
  const bool is_in_file = file.operators.contains(text);
  const Method reading{.parameters = method.parameters,
                       .snap = method.snap,
                       .order = option == "--outer-operator" ? method.order : std::nullopt,
                       .upwind = method.upwind};
  SecondOperator second{text,
                        is_in_file ? file.operators.at(text) : read_discretization(option, text, reading)};
  const Discretization& source = second.source;
  if (source.matrix) fail("{} takes no assembled matrix; `import` gives its stencil", option);
  if (source.crystal.dimension != problem.dimension())
    fail("{} is {}D, but the operator is {}D", option, source.crystal.dimension, problem.dimension());
  if (!source.ranges.empty()) fail("{} takes a range only from --set", option);
  // A value in the name of one operator is not meant for the other.
  for (const std::string& name : source.parameters) {
    const bool is_own = source.defaults.contains(name) && parse_choice(text).parameters.contains(name);
    const bool is_set =
        method.parameters.contains(name) || (!method.file.empty() && problem.variables.contains(name));
    if (!is_own && (is_set || !source.defaults.contains(name))) second.shared.insert(name);
  }
  problem.reading_notes.insert(problem.reading_notes.end(), source.notes.begin(), source.notes.end());
  if (const auto stored = is_in_file || source.is_equation
                              ? std::nullopt
                              : text_in_place_of(text, names_of(named_operators())))
    problem.labels.file_texts[option.substr(2)] = *stored;
  return second;
}

/// Plain numbers that get no power of h are rarely what is meant.
void note_unscaled(const SecondOperator& second, Problem& problem) {
  if (!problem.as_given && !second.source.uses_mesh &&
      second.at({1, 1, 1}, problem.variables) == second.at({2, 2, 2}, problem.variables))
    problem.reading_notes.emplace_back(
        "--coarse-operator has the same numbers on all coarse grids; write them with h to scale them");
}

}  // namespace

void read_second_operators(const Method& method, const MethodFile& file, Problem& problem) {
  if (const std::string& text = method.coarse_operator; !text.empty()) {
    const auto is_name = [&](const char* name) { return same_name(text, name); };
    const bool is_word =
        std::ranges::any_of(std::array{"rediscretize", "rediscretise", "galerkin"}, is_name) ||
        (std::ranges::all_of(text, is_letter) && !path_exists(text) && !file.operators.contains(text));
    problem.galerkin = is_word && !is_name("rediscretise") &&
                       find_name("coarse operator", text, {"rediscretize", "galerkin"}) == 1;
    if (!is_word)
      note_unscaled(
          problem.coarse_operator.emplace(second_operator("--coarse-operator", text, method, file, problem)),
          problem);
  }
  if (!method.outer_operator.empty())
    problem.outer_operator =
        second_operator("--outer-operator", method.outer_operator, method, file, problem);
  std::vector sources{&problem.discretization};
  for (auto* second : {&problem.coarse_operator, &problem.outer_operator})
    if (*second) sources.push_back(&(*second)->source);
  if (std::ranges::any_of(sources, [](const Discretization* source) { return source->crystal.is_complex; }))
    for (Discretization* source : sources) take_as_complex(*source);
  if (problem.outer_operator && sources.back()->crystal.size() != problem.crystal().size())
    fail("--outer-operator has {} unknown(s) in a cell, but the operator has {}",
         sources.back()->crystal.size(), problem.crystal().size());
}

}  // namespace lfa::detail
