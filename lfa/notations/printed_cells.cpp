// Matrices as Julia, Octave, MATLAB and SymPy print them.

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/cells.hpp"

namespace lfa::detail {
namespace {

/// "3×3 Matrix{Int64}:" or "3-element Vector{Float64}:", after × has become *.
bool is_julia_heading(const std::string& line) {
  return line.size() > 4 && is_digit(line[0]) && line.ends_with(':') &&
         (contains(line, "{") || contains(line, "Array"));
}

/// "[:, :, 1] =" or "ans(:,:,1) =".
bool is_plane_heading(const std::string& line) {
  return line.ends_with('=') && contains(replace_all(line, " ", ""), ":,:,");
}

bool is_name_heading(const std::string& line) {
  return line.size() > 1 && line.ends_with('=') && std::all_of(line.begin(), line.end() - 1, [](char c) {
           return is_letter(c) || is_digit(c) || c == ' ';
         });
}

/// SymPy's pprint puts each line in brackets of its own, and an empty one between the rows.
std::optional<std::string> without_sympy_frame(std::string text) {
  const bool drawn = contains(text, "⎡");
  for (const char* left : {"⎡", "⎢", "⎣"}) text = replace_all(text, left, "[");
  for (const char* right : {"⎤", "⎥", "⎦"}) text = replace_all(text, right, "]");
  std::vector<std::string> lines = split(text, "\n");
  bool has_gap = false;
  for (std::string& line : lines) {
    line = trim(line);
    if (line.empty() || line == "\f") continue;
    if (line.size() < 2 || line.find_last_of('[') != 0 || line.find(']') != line.size() - 1)
      return std::nullopt;
    line = trim(line.substr(1, line.size() - 2));
    has_gap = has_gap || line.empty();
    if (line.empty()) line = "\f";
  }
  return drawn || has_gap ? std::optional(join(lines, "\n")) : std::nullopt;
}

/// A matrix that is wider than the terminal comes in blocks of columns.
void join_column_blocks(std::vector<std::string>& lines) {
  std::vector<std::size_t> first_block;
  std::size_t row = 0;
  int blocks = 0;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (lines[i].starts_with("Column")) {
      ++blocks;
      row = 0;
    } else if (blocks == 1 && lines[i] != "\f" && !lines[i].empty()) {
      first_block.push_back(i);
      continue;
    } else if (blocks > 1 && lines[i] != "\f" && row < first_block.size()) {
      lines[first_block[row++]] += "  " + lines[i];
    } else {
      if (lines[i].empty()) blocks = 0;
      if (lines[i].empty()) first_block.clear();
      continue;
    }
    lines[i] = "\f";
  }
}

}  // namespace

std::optional<Cells> printed_cells(const std::string& code, const std::string& origin,
                                   const std::set<std::string>& names) {
  if (const auto rows = without_sympy_frame(code)) {
    if (contains(*rows, "─") || contains(*rows, "--"))
      unknown_notation(origin, 1,
                       "this matrix has entries of several lines; print it with print(), not pprint()");
    return table_cells(*rows, origin, names);
  }
  std::vector<std::string> lines = split(without_suffixes(code), "\n");
  std::transform(lines.begin(), lines.end(), lines.begin(), trim);
  const auto heading = std::find_if(lines.begin(), lines.end(), [](const std::string& line) {
    return is_julia_heading(line) || is_plane_heading(line) || is_name_heading(line);
  });
  if (heading == lines.end()) return std::nullopt;
  const auto is_code = [](const std::string& line) {
    return !is_plane_heading(line) && line.find_first_of("[{") != std::string::npos;
  };
  if (std::any_of(heading + 1, lines.end(), is_code)) return std::nullopt;
  const std::string type = is_julia_heading(*heading) ? *heading : "";
  const int line = static_cast<int>(heading - lines.begin()) + 1;
  std::fill(lines.begin(), heading + 1, "\f");  // the prompt, and the command that printed this
  for (std::string& row : lines) {
    if (is_name_heading(row))
      fail("{}:{}: there are several arrays here; give the stencil alone", origin, &row - lines.data() + 1);
    if (contains(row, "…") || contains(row, "⋮"))
      fail("{}:{}: the matrix is printed only in part", origin, &row - lines.data() + 1);
    row = is_plane_heading(row) ? "" : (row.empty() || row == ">>" || row == "julia>" ? "\f" : row);
    // Julia prints the zeros of a sparse matrix as dots, which have become stars.
    if (!type.empty()) row = replace_all(row, "*", "0");
  }
  join_column_blocks(lines);
  Cells cells = table_cells(join(lines, "\n"), origin, names);
  const bool is_vector = contains(type, "-element");
  if (cells.planes.empty() || !(is_vector || contains(type, "with indices -"))) return cells;

  // A vector lies along x, and the indices of an OffsetArray are offsets.
  const std::array<int, 3> sizes{static_cast<int>(cells.planes[0].size()),
                                 static_cast<int>(cells.planes[0][0].cells.size()),
                                 static_cast<int>(cells.planes.size())};
  std::vector<std::string> values;
  for (const auto& plane : cells.planes)
    for (int column = 0; column < sizes[1]; ++column)
      for (const CellRow& row : plane) {
        if (static_cast<int>(row.cells.size()) != sizes[1] || static_cast<int>(plane.size()) != sizes[0])
          return cells;  // refused later
        values.push_back(row.cells[column]);
      }
  return from_offset_order(values, sizes, line);
}

}  // namespace lfa::detail
