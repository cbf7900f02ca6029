#pragma once

#include <array>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace lfa::detail {

struct CellRow {
  std::vector<std::string> cells;  // an empty cell is zero
  int line = 1;
};

/// A stencil as it was written: planes of rows of cells, and the factor in front.
struct Cells {
  std::vector<std::vector<CellRow>> planes;
  std::string factor = "1";
  std::vector<std::string> notes;
  /// How the notation's indices were taken as axes. Empty for one that is a picture of the stencil anyway.
  std::string orientation;
  /// If not zero, the cells are no picture: each row holds this many offsets and then a value.
  int offsets = 0;
};

constexpr const char* as_printed = "+y in the top row and +x in the right column";
constexpr const char* by_offsets = "the first index as the offset in x, and the second as that in y";

/// Finds the cells in any of the notations of docs/input.md. `names` are the variables that an
/// entry may use; they tell a first row from a title.
Cells find_cells(const std::string& text, const std::string& origin, const std::set<std::string>& names);

/// The parts of find_cells, one for each family of notations.
/// Brackets or braces, with the declaration and the factor around them.
Cells literal_cells(const std::string& code, const std::string& origin);
/// Empty unless the text is of their kind: Fortran's reshape, a table between bars or rules, or what Julia,
/// Octave or SymPy print.
std::optional<Cells> fortran_cells(const std::string& code, const std::string& origin);
std::optional<Cells> ruled_cells(const std::string& code, const std::string& origin,
                                 const std::set<std::string>& names);
std::optional<Cells> printed_cells(const std::string& code, const std::string& origin,
                                   const std::set<std::string>& names);
Cells latex_cells(const std::string& text, const std::string& origin);
Cells table_cells(const std::string& text, const std::string& origin, const std::set<std::string>& names);
/// [a b c; d e f | ...] without its brackets, where line ends also close rows, and blank lines and ";;;"
/// close planes.
Cells matrix_cells(const std::string& body, int line, const std::string& origin);

/// The cells of an array whose indices are the offsets, from its values with x running fastest.
Cells from_offset_order(const std::vector<std::string>& values, const std::array<int, 3>& sizes, int line);
/// True for a formula that uses only these names.
bool is_entry(const std::string& cell, const std::set<std::string>& names);
/// Splits at the separator where no bracket is open.
std::vector<std::string> split_outside_brackets(std::string_view text, char separator);
/// 1.0f, 1.0_dp, 1.0f0 and 1.*^-3 as plain numbers.
std::string without_suffixes(const std::string& text);
int count_lines(std::string_view text);
[[noreturn]] void unknown_notation(const std::string& origin, int line, const std::string& detail);
/// Splits at commas or, where there are none, at the spaces that do not stand around an operator.
std::vector<std::string> split_entries(const std::string& row, const std::string& place);

}  // namespace lfa::detail
