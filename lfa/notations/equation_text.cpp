#include "lfa/notations/equation_text.hpp"

#include <algorithm>
#include <optional>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/decode.hpp"

namespace lfa::detail {
namespace {

/// The multi-index of "u" or "u_xy".
std::optional<Offset> derivative_named(const std::string& name) {
  if (name == "u") return Offset{};
  if (name.size() < 3 || !name.starts_with("u_") || name.find_first_not_of("xyz", 2) != std::string::npos)
    return std::nullopt;
  Offset p{};
  for (const char axis : name.substr(2)) ++p[axis - 'x'];
  return p;
}

/// The word that starts at this place, if one does.
std::string word_at(const std::string& text, std::size_t at) {
  if (at > 0 && is_letter(text[at - 1])) return "";
  std::size_t end = at;
  while (end < text.size() && (is_letter(text[end]) || (end > at && is_digit(text[end])))) ++end;
  return text.substr(at, end - at);
}

/// Without LaTeX's braces, and with a * in "2 u_x".
std::string as_formula(std::string_view written) {
  std::string text = plain_symbols(written);
  std::erase_if(text, [](char c) { return c == '{' || c == '}' || c == '$'; });
  for (std::size_t at = 1; at < text.size(); ++at) {
    const std::size_t before = text.find_last_not_of(' ', at - 1);
    if (derivative_named(word_at(text, at)) && before != std::string::npos &&
        (is_digit(text[before]) || is_letter(text[before]) || text[before] == ')'))
      text.insert(at++, "*");
  }
  return text;
}

using LinearTerms = std::map<Offset, Expression>;

/// Empty for an expression without u.
LinearTerms linear_terms(const Expression& e) {
  using Kind = Expression::Kind;
  if (const auto p = e.kind == Kind::name ? derivative_named(e.text) : std::nullopt)
    return {{*p, constant_expression(1)}};
  if (e.kind == Kind::name && contains(" x y z ", " " + e.text + " "))
    fail(
        "an equation has constant coefficients, but this one holds {}; for one that varies, use diffusion2d "
        "with --coefficient, or give the matrix",
        e.text);
  if (e.kind == Kind::name && e.text.starts_with("u_"))
    fail("'{}' is no derivative along x, y and z", excerpt(e.text));
  std::vector<LinearTerms> parts(std::max<std::size_t>(e.arguments.size(), 2));
  std::transform(e.arguments.begin(), e.arguments.end(), parts.begin(), linear_terms);
  const auto with_u =
      std::count_if(parts.begin(), parts.end(), [](const LinearTerms& part) { return !part.empty(); });
  if (with_u == 0) return {};
  const bool is_sum = e.kind == Kind::add || e.kind == Kind::subtract;
  if (is_sum && with_u == 1)
    fail("each term of the equation needs u or a derivative of it; leave out the right-hand side");
  if (!is_sum && (with_u > 1 || e.kind == Kind::call || e.kind == Kind::power ||
                  (e.kind == Kind::divide && parts[0].empty())))
    fail("the equation is not linear in u");
  LinearTerms terms;
  for (const LinearTerms& part : parts)
    for (const auto& term : part) {
      Expression& coefficient = terms[term.first] = {e.kind};
      for (std::size_t i = 0; i < e.arguments.size(); ++i)
        coefficient.arguments.push_back(parts[i].contains(term.first)
                                            ? parts[i][term.first]
                                            : (is_sum ? constant_expression(0) : e.arguments[i]));
    }
  return terms;
}

}  // namespace

bool is_equation(std::string_view text) {
  const std::string formula = as_formula(text.substr(0, 4000));
  for (std::size_t at = 0; at < formula.size() && formula.find_first_of("[\n") == std::string::npos; ++at)
    if (derivative_named(word_at(formula, at)).value_or(Offset{}) != Offset{}) return true;
  return false;
}

EquationText parse_equation(std::string_view text) {
  const std::vector<std::string> sides = split(as_formula(text), "=");
  if (sides.size() > 2 || (sides.size() == 2 && !contains(" f 0 g b rhs ", " " + trim(sides[1]) + " ")))
    fail("write all terms with u on the left, and f or nothing on the right");
  EquationText equation{1, linear_terms(parse_expression(sides[0]))};
  if (equation.coefficients.empty()) fail("the equation has no term with u");
  for (const auto& [p, coefficient] : equation.coefficients) {
    equation.dimension = std::max(equation.dimension, p[2] > 0 ? 3 : (p[1] > 0 ? 2 : 1));
    require_range("the order of a derivative", p[0] + p[1] + p[2], 0, 8);
  }
  return equation;
}

}  // namespace lfa::detail
