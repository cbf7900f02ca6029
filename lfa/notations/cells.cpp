#include "lfa/notations/cells.hpp"

#include <algorithm>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/expression.hpp"

namespace lfa::detail {
namespace {

/// C's and Mathematica's comments become spaces, and keep their line ends.
std::string without_block_comments(std::string text) {
  for (const auto& [open, close] : {std::pair("/*", "*/"), {"(* ", "*)"}})
    for (auto at = text.find(open); at != std::string::npos; at = text.find(open, at)) {
      const auto end = text.find(close, at + 2);
      if (end == std::string::npos) break;
      for (; at < end + 2; ++at) text[at] = text[at] == '\n' ? '\n' : ' ';
    }
  return text;
}

std::string without_comments(const std::string& text) {
  std::vector<std::string> lines = split(without_block_comments(text), "\n");
  for (std::string& line : lines) {
    auto mark = line.find_first_of("#%!");
    // "50%" is a mistake to report, and so is a spreadsheet's "#DIV/0!"; neither starts a comment.
    if (mark != std::string::npos && mark > 0 && line[mark - 1] != ' ' && line[mark - 1] != ']' &&
        line[mark - 1] != '\t' && line[mark - 1] != '\\' && line[mark - 1] != '}' && line[mark] != '!' &&
        !(mark + 1 < line.size() && line[mark + 1] == ' '))
      mark = std::string::npos;
    if (trim(line).starts_with("//") || line.starts_with("```")) mark = 0;
    // Julia's 1//2 is a fraction.
    for (auto at = line.find("//"); at < mark; at = line.find("//", at + 1))
      if (at > 0 &&
          (contains(",;{}[]\t", line.substr(at - 1, 1)) || (line[at - 1] == ' ' && !is_digit(line[at + 2]))))
        mark = at;
    if (mark == std::string::npos) continue;
    line.resize(mark);
    if (trim(line).empty()) line = "\f";  // not a blank line, which would separate planes
  }
  return join(lines, "\n");
}

}  // namespace

int count_lines(std::string_view text) {
  return static_cast<int>(std::count(text.begin(), text.end(), '\n'));
}

void unknown_notation(const std::string& origin, int line, const std::string& detail) {
  fail(
      "{}:{}: this notation is unknown: {}. A stencil can be a table, a matrix in brackets or braces, "
      "Fortran's reshape, a list of offsets, LaTeX, JSON or .npy",
      origin, line, detail);
}

bool is_entry(const std::string& cell, const std::set<std::string>& names) {
  try {
    std::set<std::string> used;
    collect_names(parse_expression(cell), used);
    return std::includes(names.begin(), names.end(), used.begin(), used.end());
  } catch (const InputError&) {
    return false;
  }
}

std::vector<std::string> split_outside_brackets(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char c : text) {
    depth += (c == '[' || c == '(' || c == '{' ? 1 : 0) - (c == ']' || c == ')' || c == '}' ? 1 : 0);
    if (c == separator && depth == 0)
      parts.emplace_back();
    else
      parts.back() += c;
  }
  return parts;
}

std::string without_suffixes(const std::string& text) {
  std::string result;
  const auto at = [&](std::size_t i) { return i < text.size() ? text[i] : '\0'; };
  const auto in_word = [&](std::size_t i) { return is_letter(at(i)) || is_digit(at(i)); };
  for (std::size_t i = 0; i < text.size();) {
    const bool number = is_digit(at(i));
    do result += text[i++];
    while (number ? is_digit(at(i)) || at(i) == '.' : is_letter(result.back()) && in_word(i));
    if (!number) {
      while (is_digit(result.back()) && in_word(i)) result += text[i++];
      continue;
    }
    if (at(i) == '`') ++i;
    const std::size_t mark =
        text.compare(i, 2, "*^") == 0 ? 2 : (contains("eEdDf", std::string(1, at(i))) ? 1 : 0);
    const std::size_t digits = i + mark + (at(i + mark) == '-' || at(i + mark) == '+' ? 1 : 0);
    // In C, 1.f-2 is a difference; Julia writes a digit before its f.
    if (mark > 0 && is_digit(at(digits)) && (at(i) != 'f' || !contains(text, "{"))) {
      result += "e" + text.substr(i + mark, digits - i - mark);
      for (i = digits; is_digit(at(i));) result += text[i++];
    }
    if (at(i) == '_' && !(is_digit(at(i + 1)) && is_digit(at(i + 3)) && is_digit(at(i + 2))))
      while (in_word(i)) ++i;
    else if (contains("fFlL", std::string(1, at(i))) && !in_word(i + 1))
      ++i;
  }
  return result;
}

Cells from_offset_order(const std::vector<std::string>& values, const std::array<int, 3>& sizes, int line) {
  Cells cells{.orientation = by_offsets};
  auto value = values.begin();
  for (int z = 0; z < sizes[2]; ++z) {
    auto& rows = cells.planes.emplace_back(sizes[1]);
    for (int y = sizes[1] - 1; y >= 0; --y, value += sizes[0]) rows[y] = {{value, value + sizes[0]}, line};
  }
  return cells;
}

Cells matrix_cells(const std::string& body, int line, const std::string& origin) {
  Cells result;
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
  return result;
}

std::vector<std::string> split_entries(const std::string& row, const std::string& place) {
  std::vector<std::string> cells;
  std::vector<std::string> parts = split_outside_brackets(trim(row), ',');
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
          "decimal points, or separate the entries with semicolons in a file",
          place, excerpt(trim(row)));
  return cells;
}

Cells find_cells(const std::string& text, const std::string& origin, const std::set<std::string>& names) {
  const std::string code = without_comments(text);
  if (contains(code, "\\begin{")) return latex_cells(replace_all(code, "\f", ""), origin);
  if (auto cells = fortran_cells(code, origin)) return *cells;
  if (auto cells = printed_cells(code, origin, names)) return *cells;
  if (auto cells = ruled_cells(code, origin, names)) return *cells;
  const std::string start = trim(replace_all(code, "\f", ""));
  const bool is_literal = code.find_first_of("[{") != std::string::npos || contains(code, "=>") ||
                          start.starts_with("((") || contains(code, "= ((");
  return is_literal ? literal_cells(code, origin) : table_cells(code, origin, names);
}

}  // namespace lfa::detail
