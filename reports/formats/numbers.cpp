#include "reports/formats/numbers.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lfa/core/text.hpp"

namespace lfa::detail {

std::string fixed(double value, int places) {
  if (std::isinf(value)) return "unbounded";
  if (value != 0 && (std::abs(value) < 1e-3 || std::abs(value) >= 1e6))
    return fmt::format("{:.{}g}", value, std::max(places - 2, 3));
  std::string text = fmt::format("{:.{}f}", value + 0.0, places);
  text.resize(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

std::string full(double value) { return std::isfinite(value) ? fmt::format("{}", value) : ""; }

std::string frequency_text(const Frequency& theta, int dimension) {
  std::vector<std::string> angles;
  for (int axis = 0; axis < dimension; ++axis) {
    const double turns = std::round(theta[axis] / pi * 1e4) / 1e4;
    angles.push_back(
        turns == 0 ? "0" : (std::abs(turns) == 1 ? (turns < 0 ? "-π" : "π") : fmt::format("{}π", turns)));
  }
  return "(" + join(angles, ", ") + ")";
}

std::string entry_text(const Rational& value) {
  return bit_size(value) <= 48 ? value.to_string() : fmt::format("{:.9g}", value.to_double());
}

std::string latex_number(const Surd& value) {
  const std::vector<std::string> parts = split(to_string(value), "/");
  std::string top = parts[0].starts_with('(') ? parts[0].substr(1, parts[0].size() - 2) : parts[0];
  top = replace_all(replace_all(replace_all(top, "*", ""), "sqrt(", "\\sqrt{"), ")", "}");
  if (parts.size() == 1) return top;
  const bool negative = value.is_rational() && value.sign() < 0;
  return fmt::format("{}\\frac{{{}}}{{{}}}", negative ? "-" : "", top.substr(negative ? 1 : 0), parts[1]);
}

std::string latex_decimal(const std::string& number) {
  const auto parts = split(number, "e");
  return parts.size() == 2 ? fmt::format("{} \\cdot 10^{{{}}}", parts[0], std::stoi(parts[1])) : number;
}

std::string scaled_label(const std::string& name, const std::string& factor) {
  return factor == "1" ? name + " =" : fmt::format("{} = {} ×", name, factor);
}

void add_stencil(Document& document, const std::string& name, const Stencil& stencil) {
  Rational unit = magnitude(integer_unit(stencil));
  if (largest_entry(stencil) / unit > 1000000) unit = 1;
  document.stencil(scaled_label(name, entry_text(unit)), layout(1 / unit * stencil, entry_text));
}

}  // namespace lfa::detail
