#include "lfa/notations/stencil_text.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/core/symmetry.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/cells.hpp"
#include "lfa/notations/complex_pairs.hpp"
#include "lfa/notations/decode.hpp"
#include "lfa/notations/npy.hpp"
#include "lfa/notations/offset_lists.hpp"
#include "lfa/notations/rounding.hpp"

namespace lfa::detail {
namespace {

std::string npy_number(double value, int bits) {
  if (!std::isfinite(value)) return fmt::format("{}", value);
  if (bits >= 64 && bit_size(intended_value(value)) <= 40) return intended_value(value).to_string();
  // Half precision has three digits, which the note on a rounded row sum and --snap then go by.
  if (bits == 16 && value * 64 != std::round(value * 64)) return fmt::format("{:.2e}", value);
  return bits == 32 ? fmt::format("{}", static_cast<float>(value)) : fmt::format("{}", value);
}

Cells npy_cells(std::string_view bytes) {
  const Array array = parse_npy(bytes);
  const std::size_t axes = array.shape.size();
  const std::size_t width = array.shape.back();
  const std::size_t height = axes > 1 ? array.shape[axes - 2] : 1;
  if (array.values.size() > 40000)
    fail("an array of shape {} is too large for a stencil", shape_text(array.shape));
  Cells cells{.orientation = as_printed};
  for (std::size_t i = 0; i < array.values.size(); ++i) {
    if (i % (width * height) == 0) cells.planes.emplace_back();
    if (i % width == 0) cells.planes.back().push_back({{}, static_cast<int>(i / width) + 1});
    std::string text = npy_number(array.values[i], array.bits);
    if (!array.imaginary.empty() && array.imaginary[i] != 0)
      text = fmt::format("({}+({})*1i)", text, npy_number(array.imaginary[i], array.bits));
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

void place_entries(const Cells& cells, const Offset& half_shift, StencilText& text) {
  const std::string& origin = text.origin;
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
  text.dimension = shape[2] > 1 ? 3 : (shape[1] > 1 ? 2 : 1);
  for (const Offset& at : points_of(shape)) {
    const CellRow& row = cells.planes[at[2]][shape[1] - 1 - at[1]];
    if (row.cells[at[0]].empty()) continue;
    const std::string place = fmt::format("{}:{}: entry {}", origin, row.line, at[0] + 1);
    text.entries.push_back(
        {plus(first, at), at_place(place, [&] { return parse_expression(row.cells[at[0]]); }), place});
  }
}

/// True if reading the axes in another order or direction would give the same stencil.
bool has_all_symmetries(const StencilText& text) {
  std::map<Offset, const Expression*> entries;
  for (const auto& entry : text.entries)
    if (entry.value.kind != Expression::Kind::number || !entry.value.number.is_zero())
      entries[entry.offset] = &entry.value;
  for (const Symmetry& g : cube_group(text.dimension))
    for (const auto& [offset, value] : entries)
      if (!entries.contains(g(offset)) || !is_same_formula(*entries[g(offset)], *value)) return false;
  return true;
}

StencilText from_cells(Cells cells, const std::string& origin, const Offset& half_shift) {
  StencilText text;
  text.origin = origin;
  text.factor =
      at_place(origin + ": the factor outside the stencil", [&] { return parse_expression(cells.factor); });
  for (const std::string& note : cells.notes) text.notes.push_back(fmt::format("{}: {}", origin, note));
  if (!read_offset_list(cells, text))
    place_entries(cells, half_shift, text);
  else if (half_shift != Offset{})
    fail("{}: between staggered fields, write the stencil as a table, not as a list of offsets", origin);
  if (!cells.orientation.empty() && !has_all_symmetries(text))
    text.notes.push_back(fmt::format(
        "{}: this stencil's orientation matters. It is read with {}{}", origin, cells.orientation,
        text.dimension == 3 && cells.orientation == as_printed ? ", and the lowest z in the first plane"
                                                               : ""));
  return text;
}

}  // namespace

std::set<std::string> StencilText::names() const {
  std::set<std::string> result;
  collect_names(factor, result);
  for (const Entry& entry : entries) collect_names(entry.value, result);
  return result;
}

bool StencilText::is_complex() const {
  return has_imaginary(factor) || std::any_of(entries.begin(), entries.end(),
                                              [](const Entry& entry) { return has_imaginary(entry.value); });
}

StencilText StencilText::part(bool imaginary) const {
  StencilText result = *this;
  result.factor = constant_expression(1);
  for (Entry& entry : result.entries)
    entry.value = {Expression::Kind::call,
                   {},
                   imaginary ? "imag" : "real",
                   {{Expression::Kind::multiply, {}, {}, {factor, entry.value}}}};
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
  return rounding.is_zero() ? stencil : without_rounding(stencil, rounding);
}

std::string stencil_file_text(std::string_view bytes) {
  if (!is_npy(bytes)) return decode_text(bytes) + "\n";
  std::vector<std::string> planes;
  for (const auto& plane : npy_cells(bytes).planes) {
    std::vector<std::string> rows;
    for (const CellRow& row : plane) rows.push_back(join(row.cells, " "));
    planes.push_back(join(rows, "; "));
  }
  return "[" + join(planes, " | ") + "]";
}

StencilText parse_stencil(std::string_view bytes, const std::string& origin, const ReadOptions& options) {
  if (is_npy(bytes))
    return from_cells(at_place(origin, [&] { return npy_cells(bytes); }), origin, options.half_shift);
  const std::string text = plain_symbols(at_place(origin, [&] { return decode_text(bytes); }));
  const auto start = text.find_first_not_of(" \t\n[");
  if (start != std::string::npos && text[start] == '{' &&
      trim(text.substr(start + 1, 200)).starts_with('"') && contains(text, ":"))
    return json_stencil(text, origin);
  return from_cells(find_cells(with_complex_pairs_joined(text), origin, options.names), origin,
                    options.half_shift);
}

}  // namespace lfa::detail
