#include "reports/parts/theorem_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/text.hpp"
#include "reports/formats/latex.hpp"
#include "reports/formats/numbers.hpp"

namespace lfa::detail {
namespace {

std::string polynomial_text(const std::vector<Rational>& coefficients, bool latex) {
  std::string text;
  for (std::size_t k = coefficients.size(); k-- > 0;) {
    if (coefficients[k].is_zero()) continue;
    text += (text.empty() ? "" : (coefficients[k].sign() < 0 ? " - " : " + ")) +
            magnitude(coefficients[k]).to_string();
    if (k > 0) text += k == 1 ? " x" : (latex ? fmt::format(" x^{{{}}}", k) : fmt::format(" x^{}", k));
  }
  return text;
}

std::vector<std::string> form_row(const std::string& name, const ClosedForm& form, const Theorem& theorem) {
  const std::string status = theorem.exact ? "proved exactly" : "identified inside the bounds, not proved";
  if (form.value) return {name, to_string(*form.value), status};
  if (!form.minimal_polynomial.empty())
    return {name, "a root of " + polynomial_text(form.minimal_polynomial, false), status};
  if (theorem.degree_searched == 0)
    return {name, "no closed form sought", "Newton's method did not converge to high precision"};
  return {name, fmt::format("none found up to degree {}", theorem.degree_searched), ""};
}

Layout surd_layout(const SurdStencil& stencil, int dimension,
                   const std::function<std::string(const Surd&)>& write) {
  // The layout is made for fractions, so it is given the entries' numbers.
  std::vector<Surd> values{0};
  Stencil numbered(dimension);
  for (const auto& [offset, value] : stencil) {
    numbered.add(offset, values.size());
    values.push_back(value);
  }
  return layout(numbered, [&](const Rational& number) {
    return write(values[static_cast<std::size_t>(number.to_double())]);
  });
}

std::string latex_stencil(const Stencil& stencil) {
  Rational unit = magnitude(integer_unit(stencil));
  if (largest_entry(stencil) / unit > 1000000) unit = 1;
  const auto entry = [](const Rational& x) {
    return bit_size(x) <= 80 ? latex_number(x) : latex_decimal(full(x.to_double()));
  };
  return (unit == 1 ? "" : latex_number(unit)) + latex_matrices(layout(1 / unit * stencil, entry));
}

/// The stencil over its closed-form weight, where that leaves fractions.
std::optional<Stencil> without_weight(const Theorem& theorem) {
  if (!theorem.stencil || !theorem.weight.value) return std::nullopt;
  Stencil result(theorem.claim.op.dimension());
  for (const auto& [offset, value] : *theorem.stencil) {
    const Surd entry = value / *theorem.weight.value;
    if (!entry.is_rational()) return std::nullopt;
    result.add(offset, entry.rational_part());
  }
  return result;
}

std::string latex_frequencies(const Theorem& theorem) {
  const int dimension = theorem.claim.op.dimension();
  std::vector<std::string> points;
  if (theorem.exact && theorem.claim.is_even_on(0) && theorem.claim.is_even_on(1) &&
      theorem.claim.is_even_on(2)) {
    std::vector<std::vector<Surd>> seen;
    for (const Witness& witness : theorem.exact->witnesses) {
      std::vector<Surd> cosines(witness.point.begin(), witness.point.begin() + dimension);
      std::vector<std::string> entries(dimension);
      std::transform(cosines.begin(), cosines.end(), entries.begin(), latex_number);
      cosines.push_back(witness.weight);  // images of a point have the same weight
      const auto same = [&](const auto& other) {
        return std::is_permutation(other.begin(), other.end(), cosines.begin());
      };
      if (std::any_of(seen.begin(), seen.end(), same)) continue;
      seen.push_back(cosines);
      points.push_back("$\\left(" + join(entries, ", ") + "\\right)$");
    }
    return "$\\cos\\theta =$ " + join(points, ", ");
  }
  points.reserve(theorem.active.size());
  for (const Frequency& theta : theorem.active)
    points.push_back("$" + replace_all(frequency_text(theta, dimension), "π", "\\pi") + "$");
  return "$\\theta \\approx$ " + join(points, ", ");
}

std::string latex_theorem(const Theorem& theorem) {
  const Claim& claim = theorem.claim;
  const int dimension = claim.op.dimension();
  std::string text = fmt::format(
      "% Needs amsmath and a theorem environment.\n\\begin{{theorem}}\\raggedright\nLet\n\\[\nA = "
      "{}\n\\]\nand let the coarsening factor be ${}$.\n",
      latex_stencil(claim.op), replace_all(sizes_text(claim.coarsening, dimension), "x", " \\times "));
  text += claim.whole_pattern ? fmt::format(
                                    "Among all real stencils $M$ on the {}-point pattern below, the least "
                                    "smoothing factor of $I - \\omega M A$ ",
                                    claim.family.entries().size())
                              : fmt::format(
                                    "For\n\\[\nM = {}\n\\]\nthe least smoothing factor of $I - \\omega M A$ "
                                    "over all real $\\omega$ ",
                                    latex_stencil(claim.family));
  if (theorem.exact) {
    const auto equation = [](const char* name, const Surd& x) {
      return fmt::format("\\[\n\\{}_{{\\mathrm{{opt}}}} = {} \\approx {}\n\\]\n", name, latex_number(x),
                         latex_decimal(fmt::format("{:.9g}", value_of(x))));
    };
    text += "is\n" + equation("mu", *theorem.factor.value) + "and is reached with\n" +
            equation("omega", *theorem.weight.value);
    const std::optional<Stencil> integers = without_weight(theorem);
    if (claim.whole_pattern)
      text += fmt::format("and\n\\[\nM = {}.\n\\]\n",
                          integers ? latex_stencil(*integers)
                                   : latex_matrices(surd_layout(*theorem.stencil, dimension, latex_number)));
  } else {
    text += fmt::format(
        "satisfies\n\\begin{{align*}}\n\\mu_{{\\mathrm{{opt}}}} &\\ge {}, \\\\\n\\mu_{{\\mathrm{{opt}}}} "
        "&\\le {}.\n\\end{{align*}}\nThe upper bound is reached by a rational stencil with\n\\[\n\\omega M "
        "\\approx {}.\n\\]\n",
        decimal_bound(theorem.bounds.lower, theorem.bounds.upper, false),
        decimal_bound(theorem.bounds.lower, theorem.bounds.upper, true),
        latex_matrices(surd_layout(theorem.bounds.stencil, dimension, [&](const Surd& x) {
          return latex_entry(value_of(x), largest_radius(claim.family));
        })));
  }
  text +=
      "Up to symmetry, the active frequencies are at " + latex_frequencies(theorem) + ".\n\\end{theorem}\n";
  if (!theorem.exact && theorem.factor.value)
    text += "Numerically, but without proof, $\\mu_{\\mathrm{opt}} = " + latex_number(*theorem.factor.value) +
            "$.\n";
  if (!theorem.factor.minimal_polynomial.empty())
    text += "Numerically, but without proof, $\\mu_{\\mathrm{opt}}$ is a root of\n" +
            latex_formula(polynomial_text(theorem.factor.minimal_polynomial, true) + ".");
  return text;
}

}  // namespace

void add_theorem(Document& document, const Theorem& theorem) {
  const std::size_t first = document.blocks.size();
  const Certificate& bounds = theorem.bounds;
  const int dimension = theorem.claim.op.dimension();
  document.heading("Proof");
  document.table(
      {{},
       {{"μ_opt at least", decimal_bound(bounds.lower, bounds.upper, false),
         theorem.claim.whole_pattern ? "proved for every stencil of the pattern" : "proved for every ω"},
        {"μ_opt at most", decimal_bound(bounds.lower, bounds.upper, true),
         "proved for a rational stencil"}}});
  Table forms{{}, {form_row("μ_opt", theorem.factor, theorem)}};
  if (!theorem.claim.whole_pattern) forms.rows.push_back(form_row("ω_opt", theorem.weight, theorem));
  document.table(forms);
  if (const auto integers = without_weight(theorem); integers && theorem.claim.whole_pattern)
    document.stencil(scaled_label("M", to_string(*theorem.weight.value)),
                     layout(*integers, &Rational::to_string));
  else if (theorem.stencil && theorem.claim.whole_pattern)
    document.stencil("M =",
                     surd_layout(*theorem.stencil, dimension, [](const Surd& x) { return to_string(x); }));
  std::vector<std::string> active;
  active.reserve(theorem.active.size());
  for (const Frequency& theta : theorem.active) active.push_back(frequency_text(theta, dimension));
  document.paragraph("Active frequencies, up to symmetry: " + join(active, ", ") +
                     ". `--format json` writes the proof, for `lfa-design check`.");
  for (std::size_t i = first; i < document.blocks.size(); ++i) document.blocks[i].plain = true;
  document.blocks.push_back({Document::Block::Kind::latex, latex_theorem(theorem)});
}

}  // namespace lfa::detail
