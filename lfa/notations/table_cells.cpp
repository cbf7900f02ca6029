#include <algorithm>
#include <tuple>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/cells.hpp"
#include "lfa/notations/expression.hpp"

namespace lfa::detail {
namespace {

using Plane = std::vector<CellRow>;

bool is_empty(const CellRow& row) {
  return std::all_of(row.cells.begin(), row.cells.end(),
                     [](const std::string& cell) { return cell.empty(); });
}

/// A spreadsheet's row: quotes protect separators, and a comma left in a cell is a decimal comma.
std::vector<std::string> split_fields(const std::string& line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char c : line) {
    if (c == '"')
      quoted = !quoted;
    else if (c == separator && !quoted)
      cells.emplace_back();
    else
      cells.back() += c == ',' ? '.' : c;
  }
  for (std::string& cell : cells) cell = trim(cell);
  return cells;
}

/// A line that starts with a word, and is mostly words.
bool is_title(std::string line, const std::set<std::string>& names) {
  std::replace_if(
      line.begin(), line.end(),
      [](char c) {
        return contains(",;\t\"", {&c, 1});
      },
      ' ');
  std::vector<std::string> words = split(trim(line), " ");
  std::erase(words, "");
  if (words.empty() || is_entry(words[0], names)) return false;
  const auto entries =
      std::count_if(words.begin(), words.end(), [&](const auto& w) { return is_entry(w, names); });
  const bool has_letters = std::any_of(line.begin(), line.end(), is_letter);
  return has_letters && 2 * static_cast<std::size_t>(entries) <= words.size() &&
         (words.size() == 1 || !is_entry(words[1], names) || entries == 1);
}

/// The character between cells, or a space where split_entries decides.
char find_separator(const std::string& body) {
  if (contains(body, ";")) return ';';
  if (contains(body, "\t")) {
    // Tabs that only indent or align are white space.
    const auto lines = split(body, "\n");
    std::set<std::size_t> widths;
    for (const std::string& line : lines)
      if (line != "\f" && contains(line, "\t")) widths.insert(split(line, "\t").size());
    if (widths.size() == 1 && !contains(body, ",\t") && trim(body).find('\t') != std::string::npos)
      return '\t';
  }
  const bool mixed = [&] {
    for (const std::string& cell : split(replace_all(body, "\n", ","), ","))
      if (split_entries(cell, "").size() > 1) return true;
    return false;
  }();
  return contains(body, ",") && !mixed ? ',' : ' ';
}

/// Empty rows and columns around a table are a margin, unless the stencil needs them to have a centre.
void drop_margins(Plane& rows) {
  Plane inner(std::find_if_not(rows.begin(), rows.end(), is_empty), rows.end());
  while (!inner.empty() && is_empty(inner.back())) inner.pop_back();
  if (inner.size() % 2 == 1) rows = inner;
  std::size_t first = std::string::npos;
  std::size_t last = 0;
  for (const CellRow& row : rows) {
    if (row.cells.size() != rows[0].cells.size()) return;
    for (std::size_t i = 0; i < row.cells.size(); ++i)
      if (!row.cells[i].empty()) std::tie(first, last) = std::pair(std::min(first, i), std::max(last, i));
  }
  if (first > last || (last - first) % 2 == 1) return;
  for (CellRow& row : rows)
    row.cells = {row.cells.begin() + static_cast<long>(first),
                 row.cells.begin() + static_cast<long>(last) + 1};
}

/// A spreadsheet saves a blank line as a row of empty cells: a cube of width w has w² + w - 1 rows.
std::vector<Plane> stacked_planes(const Plane& rows) {
  const std::size_t width = rows[0].cells.size();
  if (width < 3 || rows.size() != width * width + width - 1) return {};
  std::vector<Plane> planes(1);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (i % (width + 1) < width)
      planes.back().push_back(rows[i]);
    else if (is_empty(rows[i]))
      planes.emplace_back();
    else
      return {};
  }
  return planes;
}

void refuse_accounting_negatives(const Cells& table, const std::string& origin) {
  for (const Plane& rows : table.planes)
    for (const CellRow& row : rows)
      for (const std::string& cell : row.cells)
        if (cell.starts_with('(') && cell.find_first_not_of("0123456789.", 1) == cell.size() - 1 &&
            cell.ends_with(')'))
          fail("{}:{}: '{}' is ambiguous: a spreadsheet means a negative number by it; write the sign",
               origin, row.line, excerpt(cell));
}

}  // namespace

Cells table_cells(const std::string& text, const std::string& origin, const std::set<std::string>& names) {
  Cells result;
  std::vector<std::string> lines = split(text, "\n");
  for (std::string& line : lines) {
    const std::string content = trim(line);
    if (content.find_first_not_of("\f,; \t") == std::string::npos) continue;
    if (content.ends_with('*'))
      result.factor = content + "1";
    else if (is_title(content, names))
      result.notes.push_back(fmt::format("read '{}' as a title", excerpt(content)));
    else
      break;
    line = "\f";
  }
  const std::string body = join(lines, "\n");
  // "0 -1 0; -1 4 -1; 0 -1 0" is a matrix without its brackets.
  const auto holds_a_row = [](const std::string& piece) {
    return split_entries(replace_all(replace_all(piece, "\f", ""), ",", ""), "").size() > 1;
  };
  const auto pieces = split(replace_all(body, "\n", ";"), ";");
  const bool commas_in_rows = !contains(trim(body), "\n") &&
                              std::any_of(pieces.begin(), pieces.end(),
                                          [](const auto& piece) { return split(piece, ",").size() > 2; });
  if (contains(body, "|") ||
      (contains(body, ";") && (commas_in_rows || std::any_of(pieces.begin(), pieces.end(), holds_a_row)))) {
    result.planes = matrix_cells(body, 1, origin).planes;
    return result;
  }

  result.orientation = as_printed;
  const char separator = find_separator(body);
  result.planes.emplace_back();
  for (int line = 1; line <= static_cast<int>(lines.size()); ++line) {
    const std::string& row = lines[line - 1];
    if (row == "\f") continue;
    if (trim(row).empty() && !(separator == '\t' && contains(row, "\t"))) {
      if (!result.planes.back().empty()) result.planes.emplace_back();
      continue;
    }
    const std::string place = fmt::format("{}:{}", origin, line);
    result.planes.back().push_back(
        {separator == ' ' ? split_entries(replace_all(row, "\"", ""), place) : split_fields(row, separator),
         line});
  }
  std::erase_if(result.planes,
                [](const Plane& rows) { return std::all_of(rows.begin(), rows.end(), is_empty); });
  refuse_accounting_negatives(result, origin);
  // Blank lines separate planes, unless all the rows together make just one square.
  Plane all;
  for (const Plane& rows : result.planes) all.insert(all.end(), rows.begin(), rows.end());
  if (!all.empty() && all.size() == all[0].cells.size()) result.planes = {all};
  if (result.planes.size() == 1) {
    if (auto planes = stacked_planes(result.planes[0]); !planes.empty())
      result.planes = planes;
    else
      drop_margins(result.planes[0]);
  }
  if (result.planes.size() == 1) {
    const Plane& rows = result.planes[0];
    const auto gap = std::find_if(rows.begin() + 1, rows.end(), is_empty);
    if (gap + (gap == rows.end() ? 0 : 1) != rows.end() && rows.size() > rows[0].cells.size())
      fail(
          "{}:{}: this empty row is ambiguous: it could be zeros, a gap or the end of a plane; write 0 in it "
          "or remove it",
          origin, gap->line);
  }
  return result;
}

}  // namespace lfa::detail
