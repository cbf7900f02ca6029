#include "optimize/numerics/formula.hpp"

#include <fmt/format.h>

#include <cmath>

namespace lfa::detail {
namespace {

Rational horner(const std::vector<Rational>& coefficients, const Rational& x) {
  Rational sum;
  for (auto next = coefficients.rbegin(); next != coefficients.rend(); ++next) sum = sum * x + *next;
  return sum;
}

std::string sum_text(const std::vector<Rational>& coefficients, const std::string& name, const char* times) {
  std::string text;
  for (std::size_t k = 0; k < coefficients.size(); ++k) {
    if (coefficients[k].is_zero()) continue;
    const Rational size = magnitude(coefficients[k]);
    text += coefficients[k].sign() < 0 ? "-" : (text.empty() ? "" : "+");
    if (k == 0 || size != 1) text += size.to_string() + (k == 0 ? "" : times);
    if (k > 0) text += k == 1 ? name : fmt::format("{}^{}", name, k);
  }
  return text.empty() ? "0" : text;
}

}  // namespace

std::optional<Rational> Formula::ratio_at(const Rational& x) const {
  const Rational divisor = horner(bottom, x);
  return divisor.is_zero() ? std::nullopt : std::optional(horner(top, x) / divisor);
}

double Formula::at(double x) const {
  const std::optional<Rational> ratio = ratio_at(Rational::from_double(x));
  if (!ratio) return NAN;
  return is_root ? std::sqrt(ratio->to_double()) : ratio->to_double();
}

std::string Formula::text(const std::string& name) const {
  const auto part = [&](const std::vector<Rational>& coefficients) {
    return coefficients.size() == 1 ? sum_text(coefficients, name, "*")
                                    : "(" + sum_text(coefficients, name, "*") + ")";
  };
  const std::string ratio =
      bottom == std::vector{Rational(1)} ? sum_text(top, name, "*") : part(top) + "/" + part(bottom);
  return is_root ? "sqrt(" + ratio + ")" : ratio;
}

std::string Formula::latex(const std::string& name) const {
  const std::string ratio =
      bottom == std::vector{Rational(1)}
          ? sum_text(top, name, "")
          : fmt::format("\\frac{{{}}}{{{}}}", sum_text(top, name, ""), sum_text(bottom, name, ""));
  return is_root ? "\\sqrt{" + ratio + "}" : ratio;
}

}  // namespace lfa::detail
