#include "lfa/input/cells.hpp"

#include <algorithm>
#include <utility>

#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"

namespace lfa::detail {
namespace {

int count_lines(std::string_view text) {
  return static_cast<int>(std::count(text.begin(), text.end(), '\n'));
}

std::string without_comments(const std::string& text) {
  std::vector<std::string> lines = split(text, "\n");
  for (std::string& line : lines) {
    auto mark = line.find_first_of("#%!");
    // "50%" is a mistake to report, and so is a spreadsheet's "#DIV/0!"; neither starts a comment.
    if (mark != std::string::npos && mark > 0 && line[mark - 1] != ' ' && line[mark - 1] != ']' &&
        line[mark - 1] != '\t' && line[mark - 1] != '\\' && line[mark - 1] != '}' && line[mark] != '!' &&
        !(mark + 1 < line.size() && line[mark + 1] == ' '))
      mark = std::string::npos;
    if (trim(line).starts_with("//") || line.starts_with("```"))
      mark = 0;
    else if (const auto slashes = line.find(" // "); slashes < mark)
      mark = slashes;
    if (mark == std::string::npos) continue;
    line.resize(mark);
    if (trim(line).empty()) line = "\f";  // not a blank line, which would separate planes
  }
  return join(lines, "\n");
}

/// The factor around the brackets, without an assignment or a NumPy constructor.
std::string outer_factor(std::string before, std::string after) {
  before = replace_all(before, "\f", "");
  after = trim(replace_all(after, "\f", ""));
  if (const auto equals = before.rfind('='); equals != std::string::npos) before.erase(0, equals + 1);
  for (const std::string_view call : {"numpy.array(", "np.array(", "array(", "np.matrix(", "matrix("}) {
    if (!trim(before).ends_with(call)) continue;
    before.resize(before.rfind(call));
    after.erase(0, after.find(')') + 1);
    break;
  }
  before = trim(before);
  while (after.ends_with(';')) after.pop_back();
  if (before.ends_with(".*")) before.erase(before.size() - 2, 1);
  if (after.starts_with('.')) after.erase(0, 1);
  const bool complete = !before.empty() && !contains("*-+(", before.substr(before.size() - 1));
  return before + (complete ? "*1" : "1") + replace_all(after, " ./", " /");
}

/// [a b c; d e f | ...], where line ends also close rows, and blank lines and ";;;" close planes.
void read_matrix(const std::string& body, int line, const std::string& origin, Cells& result) {
  result.planes.emplace_back();
  const auto next_plane = [&] {
    if (!result.planes.back().empty()) result.planes.emplace_back();
  };
  for (const std::string& text : split(replace_all(replace_all(body, "...\n", " "), ";;;", "|"), "\n")) {
    if (trim(text).empty()) next_plane();
    bool first = true;
    for (const std::string& plane : split(replace_all(text, "\f", ""), "|")) {
      if (!std::exchange(first, false)) next_plane();
      for (const std::string& row : split(plane, ";"))
        if (!trim(row).empty())
          result.planes.back().push_back({split_entries(row, fmt::format("{}:{}", origin, line)), line});
    }
    ++line;
  }
  if (result.planes.back().empty()) result.planes.pop_back();
}

/// [[a, b, c], ...] or [[[a b c] ...]], as Python and NumPy print them.
void read_nested(const std::string& body, int line, const std::string& origin, Cells& result) {
  int depth = 0;
  int row_depth = 0;
  std::string row;
  const auto uneven = [&] { fail("{}:{}: the brackets are not nested evenly", origin, line); };
  for (const char c : body) {
    const bool filled = row.find_first_not_of(" ,;\t\n") != std::string::npos;
    if (c == '\n') ++line;
    if (c == '[') {
      if (filled || ++depth > 2) uneven();
      if (depth == 1 && (row_depth == 2 || result.planes.empty())) result.planes.emplace_back();
      row.clear();
    } else if (c == ']') {
      if (--depth < 0 || (filled && row_depth != 0 && row_depth != depth + 1)) uneven();
      if (filled) {
        row_depth = depth + 1;
        result.planes.back().push_back({split_entries(row, fmt::format("{}:{}", origin, line)), line});
      }
      row.clear();
    } else if (c != '\f' && c != '"' && c != '\'' && !(row.empty() && contains(" \t\n", {&c, 1}))) {
      row += c == '\n' ? ' ' : c;
    }
  }
  if (depth != 0 || row.find_first_not_of(" ,;") != std::string::npos) uneven();
}

}  // namespace

std::vector<std::string> split_entries(const std::string& row, const std::string& place) {
  std::vector<std::string> cells;
  std::vector<std::string> parts = split(trim(row), ",");
  if (parts.size() > 1 && parts.back().empty()) parts.pop_back();
  bool spaces_separate = false;
  for (const std::string& part : parts) {
    const std::size_t first = cells.size();
    int depth = 0;
    for (const std::string& word : split(replace_all(replace_all(part, "\t", " "), "//", "/"), " ")) {
      if (word.empty()) continue;
      const bool continues =
          cells.size() > first && (depth > 0 || contains("+-*/^", {&cells.back().back(), 1}) ||
                                   contains("*/^", word.substr(0, 1)) || word == "+" || word == "-");
      if (continues)
        cells.back() += " " + word;
      else
        cells.push_back(word);
      depth += static_cast<int>(std::count(word.begin(), word.end(), '(') -
                                std::count(word.begin(), word.end(), ')'));
    }
    if (cells.size() == first) cells.emplace_back();
    spaces_separate = spaces_separate || cells.size() > first + 1;
  }
  for (std::size_t i = 1; spaces_separate && i + 1 < row.size(); ++i)
    if (row[i] == ',' && is_digit(row[i - 1]) && is_digit(row[i + 1]))
      fail(
          "{}: '{}' is ambiguous: a comma between digits could be a decimal comma or a separator; write "
          "decimal "
          "points, or separate the entries with semicolons in a file",
          place, excerpt(trim(row)));
  return cells;
}

Cells find_cells(const std::string& text, const std::string& origin, const std::set<std::string>& names) {
  const std::string code = without_comments(text);
  if (contains(code, "\\begin{")) return latex_cells(replace_all(code, "\f", ""), origin);
  const auto open = code.find('[');
  if (open == std::string::npos) return table_cells(code, origin, names);
  const auto close = code.rfind(']');
  const int line = 1 + count_lines(std::string_view(code).substr(0, open));
  if (close == std::string::npos || close < open) fail("{}:{}: this '[' is never closed", origin, line);
  Cells result;
  result.factor = outer_factor(code.substr(0, open), code.substr(close + 1));
  const std::string body = code.substr(open + 1, close - open - 1);
  (contains(body, "[") ? read_nested : read_matrix)(body, line, origin, result);
  return result;
}

}  // namespace lfa::detail
