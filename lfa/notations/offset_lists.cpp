#include "lfa/notations/offset_lists.hpp"

#include <algorithm>
#include <map>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {
namespace {

std::optional<int> offset_in(const std::string& cell) {
  if (!is_entry(cell, {}) || cell.size() > 30 || has_imaginary(parse_expression(cell))) return std::nullopt;
  const Rational value = evaluate(parse_expression(cell), {});
  if (!is_integer(value) || magnitude(value) > limits::stencil_radius) return std::nullopt;
  return static_cast<int>(value.to_double());
}

/// True if the last column reads as values, and the others as their offsets.
bool looks_like_offsets(const std::vector<CellRow>& rows) {
  std::map<Offset, Rational> sizes;
  for (const CellRow& row : rows) {
    if (row.cells.size() != rows[0].cells.size() || row.cells.size() < 2 || row.cells.size() > 4)
      return false;
    Offset offset{};
    for (std::size_t axis = 0; axis + 1 < row.cells.size(); ++axis) {
      const std::optional<int> step = row.cells[axis].find_first_of("/^(") == std::string::npos
                                          ? offset_in(row.cells[axis])
                                          : std::nullopt;
      if (!step) return false;
      offset[axis] = *step;
    }
    const std::string& value = row.cells.back();
    const bool plain = value.find_first_of("^(") == std::string::npos && !contains(value, "/0") &&
                       is_entry(value, {}) && !has_imaginary(parse_expression(value));
    if (!sizes.emplace(offset, plain ? magnitude(evaluate(parse_expression(value), {})) : 0).second)
      return false;
  }
  // A list has an offset on each side of the centre.
  return sizes.size() >= 3 && sizes.begin()->first < Offset{} && sizes.rbegin()->first > Offset{} &&
         sizes.contains({}) && std::all_of(sizes.begin(), sizes.end(), [&](const auto& entry) {
           return sizes[{}].is_zero() || entry.second <= sizes[{}];
         });
}

/// Opens cells such as "(1, 0)", and moves a leading column of values to the end.
std::optional<std::vector<CellRow>> as_offset_rows(std::vector<CellRow> rows) {
  for (CellRow& row : rows)
    if (row.cells.size() == 2 && row.cells[0].starts_with('(') && row.cells[0].ends_with(')') &&
        contains(row.cells[0], ",")) {
      const std::string value = row.cells[1];
      row.cells = split_entries(row.cells[0].substr(1, row.cells[0].size() - 2), "");
      row.cells.push_back(value);
    }
  if (looks_like_offsets(rows)) return rows;
  // A square is a stencil as it stands.
  if (rows.empty() || rows.size() <= rows[0].cells.size()) return std::nullopt;
  for (CellRow& row : rows)
    if (!row.cells.empty()) std::rotate(row.cells.begin(), row.cells.begin() + 1, row.cells.end());
  return looks_like_offsets(rows) ? std::optional(rows) : std::nullopt;
}

}  // namespace

bool read_offset_list(Cells& cells, StencilText& text) {
  if (cells.offsets == 0) {
    const auto rows = cells.planes.size() == 1 && !cells.orientation.empty() ? as_offset_rows(cells.planes[0])
                                                                             : std::nullopt;
    if (!rows) return false;
    if (rows->size() == 3 && cells.planes[0][0].cells.size() == 3) {
      text.notes.push_back(
          text.origin +
          ": read as a 3 by 3 stencil; if its rows are (x, y, value), write them as {(x, y): value}");
      return false;
    }
    cells.planes = {*rows};
    cells.offsets = static_cast<int>(rows->front().cells.size()) - 1;
    text.notes.push_back(text.origin + ": each row is read as an offset and its value");
  }
  cells.orientation = by_offsets;
  text.dimension = cells.offsets;
  std::set<Offset> seen;
  for (const CellRow& row : cells.planes[0]) {
    const std::string place = fmt::format("{}:{}: entry {}", text.origin, row.line, text.entries.size() + 1);
    if (static_cast<int>(row.cells.size()) != cells.offsets + 1 || cells.offsets > 3)
      fail("{}: all offsets must have the same length, from 1 to 3", place);
    Offset offset{};
    for (int axis = 0; axis < cells.offsets; ++axis) {
      const std::optional<int> step = at_place(place, [&] { return offset_in(row.cells[axis]); });
      if (!step)
        fail("{0}: an offset must be a whole number from -{1} to {1}, not '{2}'", place,
             limits::stencil_radius, excerpt(row.cells[axis]));
      offset[axis] = *step;
    }
    if (!seen.insert(offset).second) fail("{}: this offset appears twice", place);
    text.entries.push_back(
        {offset, at_place(place, [&] { return parse_expression(row.cells.back()); }), place});
  }
  // Indices that count from a corner would move the whole stencil.
  if (seen.size() > 2 && std::all_of(seen.begin(), seen.end(), [](const Offset& o) {
        return std::min({o[0], o[1], o[2]}) >= 0;
      }))
    text.notes.push_back(text.origin +
                         ": no offset is negative; offsets count from the centre, not from a corner");
  return true;
}

}  // namespace lfa::detail
