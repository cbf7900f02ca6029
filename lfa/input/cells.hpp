#pragma once

#include <set>
#include <string>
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
  std::vector<std::string> skipped_titles;
};

/// Finds the cells of a table, a bracketed matrix, nested lists or LaTeX. `names` are the variables that an
/// entry may use; they tell a first row from a title.
Cells find_cells(const std::string& text, const std::string& origin, const std::set<std::string>& names);

/// The parts of find_cells, one for each family of notations.
Cells latex_cells(const std::string& text, const std::string& origin);
Cells table_cells(const std::string& text, const std::string& origin, const std::set<std::string>& names);
/// Splits at commas or, where there are none, at the spaces that do not stand around an operator.
std::vector<std::string> split_entries(const std::string& row, const std::string& place);

}  // namespace lfa::detail
