#include "reports/parts/symbolic.hpp"

#include <algorithm>
#include <numeric>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "reports/formats/numbers.hpp"

namespace lfa::detail {
namespace {

enum class Notation { text, latex, sympy };

std::string power_text(Notation notation, int variable, int exponent) {
  const char* function = variable < 3 ? "cos" : "sin";
  const int axis = variable % 3 + 1;
  if (notation == Notation::latex)
    return fmt::format("\\{}{}\\theta_{}", function, exponent > 1 ? fmt::format("^{{{}}}", exponent) : "",
                       axis);
  const std::string raised =
      exponent > 1 ? fmt::format("{}{}", notation == Notation::sympy ? "**" : "^", exponent) : "";
  return fmt::format("{}({}{}){}", function, notation == Notation::sympy ? "theta" : "θ", axis, raised);
}

std::string symbol_text(const Stencil& stencil, Notation notation) {
  const auto [real, imaginary] = symbol_polynomials(with_surds(stencil));
  std::string text;
  for (const Polynomial* part : {&real, &imaginary}) {
    std::vector<std::pair<Exponents, Surd>> terms(part->rbegin(), part->rend());
    const auto degree = [](const auto& term) {
      return std::accumulate(term.first.begin(), term.first.end(), 0);
    };
    std::stable_sort(terms.begin(), terms.end(),
                     [&](const auto& a, const auto& b) { return degree(a) < degree(b); });
    for (const auto& [exponents, coefficient] : terms) {
      std::vector<std::string> factors;
      if (part == &imaginary) factors.emplace_back(notation == Notation::sympy ? "I" : "i");
      for (int variable = 0; variable < 6; ++variable)
        if (exponents[variable] > 0) factors.push_back(power_text(notation, variable, exponents[variable]));
      const Surd size = magnitude(coefficient);
      if (factors.empty() || size != 1)
        factors.insert(factors.begin(), notation == Notation::latex ? latex_number(size) : to_string(size));
      text += coefficient.sign() < 0 ? (text.empty() ? "-" : " - ") : (text.empty() ? "" : " + ");
      text += join(factors, notation == Notation::sympy ? "*" : " ");
    }
  }
  return text.empty() ? "0" : text;
}

SymbolText texts_of(const std::string& name, const Stencil& stencil) {
  return {name, symbol_text(stencil, Notation::text), symbol_text(stencil, Notation::latex),
          symbol_text(stencil, Notation::sympy)};
}

}  // namespace

std::vector<SymbolText> symbol_texts(const AnalysisResult& result) {
  const TunedMethod& method = result.method;
  if (!method.stencil)
    fail(
        "--symbolic needs a stencil smoother, such as jacobi or m9, on a constant scalar operator; other "
        "symbols are no polynomials");
  const Stencil& op = method.hierarchy.levels[0].op.scalar();
  if (largest_radius(op) + largest_radius(*method.stencil) > 12)
    fail("--symbolic takes stencils whose radii add up to at most 12");
  const Stencil product = *method.stencil * op;
  SymbolText error = texts_of("S", product);
  if (method.rule != Weight::Rule::given) {
    error = {"S", "1 - ω (" + error.text + ")", "1 - \\omega \\left(" + error.latex + "\\right)",
             "1 - omega*(" + error.sympy + ")"};
  } else {
    const Weight& omega = result.problem.omega;
    error = texts_of("S", Stencil::identity(op.dimension()) -
                              (omega.value ? omega.value(result.problem.variables) : 1) * product);
  }
  return {texts_of("A", op), texts_of("M", *method.stencil), error};
}

}  // namespace lfa::detail
