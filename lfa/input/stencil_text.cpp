#include "lfa/input/stencil_text.hpp"

#include <cmath>

#include "lfa/input/cells.hpp"
#include "lfa/input/decode.hpp"
#include "lfa/input/npy.hpp"
#include "lfa/model/stencil_tools.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/limits.hpp"
#include "lfa/support/text.hpp"

namespace lfa::detail {
namespace {

/// Half a unit of the last digit of a decimal with two or more digits after the point; otherwise zero.
Rational printed_uncertainty(const Expression& entry) {
  if (entry.kind == Expression::Kind::negate) return printed_uncertainty(entry.arguments[0]);
  if (entry.kind != Expression::Kind::number) return {};
  std::string unit = entry.text;
  const std::size_t end = std::min(unit.find_first_of("eEdD"), unit.size());
  const std::size_t point = unit.find('.');
  if (point == std::string::npos || end - point < 3) return {};
  for (std::size_t i = 0; i < end; ++i) unit[i] = i == point ? '.' : '0';
  unit[end - 1] = '1';
  return from_decimal(unit) / 2;
}

Cells npy_cells(std::string_view bytes) {
  const Array array = parse_npy(bytes);
  const std::size_t axes = array.shape.size();
  const std::size_t width = array.shape.back();
  const std::size_t height = axes > 1 ? array.shape[axes - 2] : 1;
  if (array.values.size() > 40000)
    fail("an array of shape {} is too large for a stencil", shape_text(array.shape));
  Cells cells;
  for (std::size_t i = 0; i < array.values.size(); ++i) {
    if (i % (width * height) == 0) cells.planes.emplace_back();
    if (i % width == 0) cells.planes.back().push_back({{}, static_cast<int>(i / width) + 1});
    const double value = array.values[i];
    std::string text =
        array.single_precision ? fmt::format("{}", static_cast<float>(value)) : fmt::format("{}", value);
    if (std::isfinite(value) && !array.single_precision && bit_size(intended_value(value)) <= 40)
      text = intended_value(value).to_string();
    cells.planes.back().back().cells.push_back(text);
  }
  return cells;
}

Offset rectangular_shape(const Cells& cells, const std::string& origin) {
  if (cells.planes.empty() || cells.planes[0].empty()) fail("{}: there is no stencil here", origin);
  const std::size_t height = cells.planes[0].size();
  const std::size_t width = cells.planes[0][0].cells.size();
  for (const auto& plane : cells.planes) {
    if (plane.size() != height)
      fail("{}:{}: this plane has {} rows, but the first has {}", origin, plane.empty() ? 1 : plane[0].line,
           plane.size(), height);
    for (const CellRow& row : plane)
      if (row.cells.size() != width)
        fail("{}:{}: this row has {} entries, but the rows above have {}", origin, row.line, row.cells.size(),
             width);
  }
  if (std::max({width, height, cells.planes.size()}) > 2 * limits::stencil_radius + 1)
    fail("{}: the stencil reaches further than the limit of {} points from its centre", origin,
         limits::stencil_radius);
  return {static_cast<int>(width), static_cast<int>(height), static_cast<int>(cells.planes.size())};
}

StencilText from_cells(const Cells& cells, const std::string& origin, const Offset& half_shift) {
  const Offset shape = rectangular_shape(cells, origin);
  Offset first{};
  for (int axis = 0; axis < 3; ++axis) {
    const char* unit = std::array{"columns", "rows", "planes"}[axis];
    const int twice_first = 1 - shape[axis] - half_shift[axis];
    if (twice_first % 2 != 0 && half_shift[axis] % 2 != 0)
      fail("{}: the two fields are half a cell apart, so the stencil needs an even number of {}, not {}",
           origin, unit, shape[axis]);
    if (twice_first % 2 != 0)
      fail("{}: with {} {} the stencil has no centre; pad it with zeros to an odd size{}", origin,
           shape[axis], unit, axis == 0 ? " (a comma separates entries here, so 1,5 is two numbers)" : "");
    first[axis] = twice_first / 2;
  }
  StencilText text;
  text.origin = origin;
  text.dimension = shape[2] > 1 ? 3 : (shape[1] > 1 ? 2 : 1);
  text.factor =
      at_place(origin + ": the factor outside the stencil", [&] { return parse_expression(cells.factor); });
  for (const std::string& title : cells.skipped_titles)
    text.notes.push_back(fmt::format("{}: read '{}' as a title", origin, excerpt(title)));
  for (const Offset& at : points_of(shape)) {
    const CellRow& row = cells.planes[at[2]][shape[1] - 1 - at[1]];
    if (row.cells[at[0]].empty()) continue;
    const std::string place = fmt::format("{}:{}: entry {}", origin, row.line, at[0] + 1);
    text.entries.push_back(
        {plus(first, at), at_place(place, [&] { return parse_expression(row.cells[at[0]]); }), place});
  }
  return text;
}

}  // namespace

std::set<std::string> StencilText::names() const {
  std::set<std::string> result;
  collect_names(factor, result);
  for (const Entry& entry : entries) collect_names(entry.value, result);
  return result;
}

Stencil StencilText::evaluate(const Variables& variables) const {
  const Rational scale = at_place(origin, [&] { return detail::evaluate(factor, variables); });
  Stencil stencil(dimension);
  for (const Entry& entry : entries) {
    const Rational value =
        scale * at_place(entry.place, [&] { return detail::evaluate(entry.value, variables); });
    const double size = std::abs(value.to_double());
    if (!value.is_zero() && (size > limits::entry_magnitude || size < 1 / limits::entry_magnitude))
      fail("{}: its size is outside the limits of {} to {}", entry.place, 1 / limits::entry_magnitude,
           limits::entry_magnitude);
    stencil.add(entry.offset, value);
  }
  if (stencil.entries().size() > limits::stencil_points)
    fail("{}: more non-zero entries than the limit of {}", origin, limits::stencil_points);
  return stencil;
}

StencilText parse_stencil(std::string_view bytes, const std::string& origin, const ReadOptions& options) {
  if (is_npy(bytes))
    return from_cells(at_place(origin, [&] { return npy_cells(bytes); }), origin, options.half_shift);
  const std::string text = plain_symbols(at_place(origin, [&] { return decode_text(bytes); }));
  const auto start = text.find_first_not_of(" \t\n[");
  if (start != std::string::npos && text[start] == '{' && !contains(text, "\\begin{"))
    return json_stencil(text, origin);
  return from_cells(find_cells(text, origin, options.names), origin, options.half_shift);
}

bool sums_to_zero_within_digits(const StencilText& text) {
  Rational sum;
  Rational slack;
  for (const auto& entry : text.entries) {
    std::set<std::string> names;
    collect_names(entry.value, names);
    if (!names.empty()) return false;
    const Rational value = at_place(entry.place, [&] { return evaluate(entry.value, {}); });
    const Rational digits = printed_uncertainty(entry.value);
    sum += value;
    // Seventeen printed digits still carry the rounding of a double.
    if (!digits.is_zero()) slack += digits + magnitude(value) * Rational(1, 1L << 51);
  }
  return !sum.is_zero() && magnitude(sum) <= slack;
}

void snap_to_fractions(StencilText& text) {
  for (auto& entry : text.entries) {
    const Rational slack = printed_uncertainty(entry.value);
    if (slack.is_zero()) continue;
    const Rational value = evaluate(entry.value, {});
    entry.value = constant_expression(simplest_near(value, slack + magnitude(value) * Rational(1, 1L << 51)));
  }
}

}  // namespace lfa::detail
