#include "lfa/notations/rounding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/symmetry.hpp"
#include "lfa/core/text.hpp"
#include "lfa/numerics/elimination.hpp"

namespace lfa::detail {
namespace {

/// A few roundings in double and in single precision, relative to Σ |a_o|.
const Rational double_rounding(1, 1L << 49);
const Rational single_rounding(1, 1L << 22);

/// The literal of an entry that is a signed number.
const Expression* literal_of(const Expression& entry) {
  if (entry.kind == Expression::Kind::negate) return literal_of(entry.arguments[0]);
  return entry.kind == Expression::Kind::number ? &entry : nullptr;
}

/// Without the zeros at both ends; 0 for a whole number that is written as one.
int significant_digits(const std::string& literal) {
  if (literal.find_first_of(".eEdD") == std::string::npos) return 0;
  const std::string digits = replace_all(literal.substr(0, literal.find_first_of("eEdD")), ".", "");
  const std::size_t first = digits.find_first_not_of('0');
  return first == std::string::npos ? 0 : static_cast<int>(digits.find_last_not_of('0') - first + 1);
}

bool went_through_a_double(const Expression& e) {
  const bool is_root =
      e.kind == Expression::Kind::power && e.arguments[1].kind != Expression::Kind::negate &&
      (e.arguments[1].kind != Expression::Kind::number || !is_integer(e.arguments[1].number));
  return is_root || e.kind == Expression::Kind::call || e.text == "pi" ||
         (e.kind == Expression::Kind::number && significant_digits(e.text) >= 14) ||
         std::any_of(e.arguments.begin(), e.arguments.end(), went_through_a_double);
}

/// True if all entries are floats, in full or in their shortest digits, and several need those digits.
bool is_single_precision(const StencilText& text) {
  int long_ones = 0;
  for (const auto& entry : text.entries) {
    const Expression* literal = literal_of(entry.value);
    if (literal == nullptr) return false;
    const double value = literal->number.to_double();
    const auto single = static_cast<float>(value);
    if (!std::isfinite(single) ||
        (single != value && from_decimal(fmt::format("{}", single)) != literal->number))
      return false;
    long_ones += significant_digits(literal->text) >= 7 ? 1 : 0;
  }
  return long_ones >= 2;
}

/// Half a unit of the last digit of a decimal with two or more digits after the point; otherwise zero.
Rational printed_uncertainty(const Expression& entry) {
  const Expression* literal = literal_of(entry);
  if (literal == nullptr) return {};
  std::string unit = literal->text;
  const std::size_t end = std::min(unit.find_first_of("eEdD"), unit.size());
  const std::size_t point = unit.find('.');
  if (point == std::string::npos || end - point < 3) return {};
  for (std::size_t i = 0; i < end; ++i) unit[i] = i == point ? '.' : '0';
  unit[end - 1] = '1';
  return from_decimal(unit) / 2;
}

struct PrintedSum {
  Rational sum;
  Rational slack;  // what the digits that were not printed could change
  Rational size;   // Σ |a_o|
};

/// Empty if an entry has a name in it.
std::optional<PrintedSum> printed_sum(const StencilText& text) {
  PrintedSum result;
  for (const auto& entry : text.entries) {
    std::set<std::string> names;
    collect_names(entry.value, names);
    if (!names.empty()) return std::nullopt;
    const Rational value = at_place(entry.place, [&] { return evaluate(entry.value, {}); });
    result.sum += value;
    result.size += magnitude(value);
    if (!value.is_zero()) result.slack += printed_uncertainty(entry.value);
  }
  return result;
}

void snap_to_fractions(StencilText& text) {
  StencilText snapped = text;
  for (auto& entry : snapped.entries) {
    const Rational slack = printed_uncertainty(entry.value);
    if (slack.is_zero()) continue;
    const Rational value = evaluate(entry.value, {});
    const Rational simple = simplest_near(value, slack + magnitude(value) * Rational(1, 1L << 51));
    // Some fraction with q² · slack ≈ 1 lies near any number, so only a simpler one means something.
    if (power(simple.denominator(), 2) * slack < Rational(1, 3)) entry.value = constant_expression(simple);
  }
  const std::optional<PrintedSum> before = printed_sum(text);
  if (!before || !before->sum.is_zero() || printed_sum(snapped)->sum.is_zero()) text = snapped;
}

/// The mean of a stencil and an image of it, if the two agree within `error`; else the stencil.
Stencil merged(const Stencil& stencil, const Stencil& image, const Rational& error) {
  return largest_entry(stencil - image) <= error ? Rational(1, 2) * (stencil + image) : stencil;
}

/// Changes the entries nearest the centre, alike in each orbit of `group`, so that the moments vanish.
Stencil with_zero_moments(const Stencil& stencil, const std::vector<Offset>& moments, const Group& group) {
  const std::vector<Stencil> orbits = orbit_basis(stencil.dimension(), support(stencil), group);
  std::vector<std::vector<Rational>> rows;
  for (const Offset& p : moments) {
    auto& row = rows.emplace_back();
    for (const Stencil& orbit : orbits) row.push_back(moment(orbit, p));
    row.push_back(moment(stencil, p));
  }
  const std::vector<Rational> change = solve_exactly(rows).value();  // the stencil itself is a solution
  Stencil result = stencil;
  for (std::size_t j = 0; j < orbits.size(); ++j) result = result - change[j] * orbits[j];
  return result;
}

}  // namespace

void settle_rounding(StencilText& text, bool snap) {
  if (text.is_complex()) return;
  if (snap) snap_to_fractions(text);
  const auto is_double = [](const StencilText::Entry& entry) { return went_through_a_double(entry.value); };
  if (text.rounding.is_zero() && is_single_precision(text)) text.rounding = single_rounding;
  if (text.rounding.is_zero() && std::any_of(text.entries.begin(), text.entries.end(), is_double))
    text.rounding = double_rounding;
  const std::optional<PrintedSum> printed = printed_sum(text);
  if (!printed) return;
  const Rational sum = magnitude(printed->sum);
  // Seven printed digits or more are no one's way to write a shift.
  if (!printed->slack.is_zero() && sum <= printed->slack && printed->slack < single_rounding * printed->size)
    text.rounding = std::max(text.rounding, printed->slack / printed->size);
  if (sum > text.rounding * printed->size && sum <= printed->slack)
    text.notes.push_back(
        text.origin +
        ": the row sum is zero only up to the printed digits, so this is taken as a shifted operator; "
        "--snap reads the entries as the simplest fractions with those digits");
  else if (sum <= text.rounding * printed->size && sum > double_rounding * printed->size)
    text.notes.push_back(
        fmt::format("{}: the row sum of {:.2g} is zero to the precision of the entries, and is taken as zero",
                    text.origin, printed->sum.to_double()));
}

Stencil without_rounding(const Stencil& given, const Rational& tolerance) {
  Rational size;
  for (const auto& entry : given.entries()) size += magnitude(entry.second);
  const Rational error = tolerance * size;
  // Entries far below the error are noise, such as cos(π/2); those near it may be a weak coupling.
  Stencil stencil = filtered(given, [&](const Offset& o) { return 16 * magnitude(given.at(o)) > error; });
  if (stencil.entries().size() < 2) return stencil;
  const Group cube = cube_group(stencil.dimension());
  for (const Symmetry& g : cube)
    if (g.source == Symmetry{}.source) stencil = merged(stencil, moved(stencil, g), error / 4);
  stencil = merged(stencil, Rational(-1) * transposed(stencil), error / 4);

  std::vector<Offset> vanishing;
  for (int order = 0; order < 2 * largest_radius(stencil); ++order) {
    const std::vector<Offset> moments = derivatives_of_order(stencil.dimension(), order);
    const auto vanishes = [&](const Offset& p) {
      Rational weighted;  // Σ |a_o o^p|
      for (const auto& [o, value] : stencil.entries())
        weighted += magnitude(value * power(o[0], p[0]) * power(o[1], p[1]) * power(o[2], p[2]));
      return magnitude(moment(stencil, p)) <= (order == 0 ? error : 4 * tolerance * weighted);
    };
    if (!std::all_of(moments.begin(), moments.end(), vanishes)) break;
    vanishing.insert(vanishing.end(), moments.begin(), moments.end());
  }
  return vanishing.empty() ? stencil : with_zero_moments(stencil, vanishing, stabilizer(cube, stencil));
}

}  // namespace lfa::detail
