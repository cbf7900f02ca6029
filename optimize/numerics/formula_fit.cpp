#include "optimize/numerics/formula_fit.hpp"

#include <algorithm>
#include <cmath>

#include "optimize/numerics/least_squares.hpp"

namespace lfa::detail {
namespace {

double largest_size(const std::vector<double>& values) {
  return std::abs(std::ranges::max(values, {}, [](double value) { return std::abs(value); }));
}

/// top(t) - y bottom(t) = 0 by least squares, for t = x/unit and a bottom that leads with 1. The top comes
/// first.
std::vector<double> fitted_coefficients(const Sampled& samples, double unit, int top_degree,
                                        int bottom_degree, bool is_root) {
  Columns columns(top_degree + bottom_degree + 2);
  for (std::size_t i = 0; i < samples.places.size(); ++i) {
    const double y = std::pow(samples.values[i], is_root ? 2 : 1);
    for (int k = 0; k < std::ssize(columns); ++k)
      columns[k].push_back(k <= top_degree ? std::pow(samples.places[i] / unit, k)
                                           : -y * std::pow(samples.places[i] / unit, k - top_degree - 1));
  }
  std::vector<double> leading = columns.back();
  columns.pop_back();
  for (double& value : leading) value = -value;
  std::vector<double> found = LeastSquares(columns, 1e-15).solve(leading);
  found.push_back(1);
  return found;
}

/// Empty if the whole numbers are so long that they might fit by chance.
std::optional<Formula> with_whole_numbers(const std::vector<double>& found, double unit, int top_degree,
                                          double tolerance, double longest) {
  if (!std::ranges::all_of(found, [](double value) { return std::isfinite(value); })) return std::nullopt;
  const int bottom_degree = static_cast<int>(found.size()) - top_degree - 2;
  std::vector<Rational> all;
  Rational common;
  for (int k = 0; k < std::ssize(found); ++k) {
    const double value =
        found[k] * std::pow(unit, bottom_degree - (k <= top_degree ? k : k - top_degree - 1));
    const bool is_noise = k + 1 < std::ssize(found) && std::abs(found[k]) < tolerance * largest_size(found);
    if (!std::isfinite(value)) return std::nullopt;
    all.push_back(is_noise ? Rational()
                           : simplest_near(Rational::from_double(value),
                                           Rational::from_double(tolerance * std::abs(value))));
    common = common_divisor(common, all.back());
  }
  for (Rational& value : all) value = value / common;
  if (std::ranges::any_of(all, [&](const Rational& value) { return magnitude(value).to_double() > longest; }))
    return std::nullopt;
  return Formula{{all.begin(), all.begin() + top_degree + 1}, {all.begin() + top_degree + 1, all.end()}};
}

}  // namespace

bool Sampled::agrees_with(const Formula& formula) const {
  const double allowed = accuracy * largest_size(values);
  return std::ranges::equal(places, values,
                            [&](double x, double y) { return std::abs(formula.at(x) - y) <= allowed; });
}

std::optional<Formula> fit_formula(const Sampled& samples) {
  constexpr int spare_samples = 5;  // beyond the unknowns, which test the fit
  constexpr int largest_degree = 4;
  if (!std::ranges::all_of(samples.values, [](double value) { return std::isfinite(value); }))
    return std::nullopt;
  if (largest_size(samples.values) == 0) return Formula{{0}, {1}};
  const double unit = largest_size(samples.places);
  const double longest = std::pow(samples.accuracy, -0.6);
  for (int degrees = 0; degrees + 1 + spare_samples <= std::ssize(samples.places); ++degrees)
    for (const bool is_root : {false, true})
      for (int top = std::max(0, degrees - largest_degree); top <= std::min(degrees, largest_degree); ++top) {
        const std::vector<double> found = fitted_coefficients(samples, unit, top, degrees - top, is_root);
        for (const double tolerance : {1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9}) {
          std::optional<Formula> formula = with_whole_numbers(found, unit, top, tolerance, longest);
          if (formula) formula->is_root = is_root;
          if (formula && samples.agrees_with(*formula)) return formula;
        }
      }
  return std::nullopt;
}

}  // namespace lfa::detail
