// Tables between bars and rules: Markdown, reStructuredText, and the planes of a 3D stencil side by side.

#include <algorithm>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/cells.hpp"

namespace lfa::detail {
namespace {

bool is_rule(const std::string& line) {
  return line.find_first_not_of("-=+|: \t") == std::string::npos &&
         line.find_first_of("-=") != std::string::npos;
}

std::string with_plain_frame(std::string text) {
  for (const char* bar : {"│", "┃", "║"}) text = replace_all(text, bar, "|");
  for (const char* rule : {"─", "━", "═", "┌", "┐", "└", "┘", "├", "┤", "┬", "┴",
                           "┼", "╒", "╕", "╘", "╛", "╞", "╡", "╤", "╧", "╪"})
    text = replace_all(text, rule, "-");
  return text;
}

std::string without_markup(const std::string& cell) {
  std::string text = trim(cell);
  for (const std::string_view mark : {"**", "``", "`", "$"})
    if (text.size() >= 2 * mark.size() && text.starts_with(mark) && text.ends_with(mark))
      text = trim(text.substr(mark.size(), text.size() - 2 * mark.size()));
  return text.starts_with("\\-") ? text.substr(1) : text;
}

/// reStructuredText's simple table marks its columns in the rule.
std::vector<std::string> under_rule(const std::string& line, const std::string& rule) {
  std::vector<std::string> cells;
  for (std::size_t start = rule.find('='); start != std::string::npos;) {
    const std::size_t next = rule.find('=', rule.find(' ', start));
    cells.push_back(start < line.size() ? line.substr(start, next - start) : "");
    start = next;
  }
  return cells;
}

/// The offset in a label such as "-1", "j+1", "dy = 0" or "j".
std::optional<int> labelled_offset(const std::string& label) {
  std::string text = replace_all(label.substr(label.rfind('=') + 1), " ", "");
  const std::size_t letters = std::find_if_not(text.begin(), text.end(), is_letter) - text.begin();
  if (letters == text.size()) return letters == 1 ? std::optional(0) : std::nullopt;
  text.erase(0, letters + (text[letters] == '+' ? 1 : 0));
  const std::string digits = text.substr(text.starts_with('-') ? 1 : 0);
  if (digits.empty() || digits.size() > 2 || !std::all_of(digits.begin(), digits.end(), is_digit))
    return std::nullopt;
  return std::stoi(text);
}

/// 1 if the labels count up through zero in their middle, -1 if they count down, else 0.
int label_direction(const std::vector<std::string>& labels) {
  const int half = static_cast<int>(labels.size()) / 2;
  for (const int direction : {1, -1}) {
    bool fits = labels.size() % 2 == 1;
    for (int i = 0; fits && i <= 2 * half; ++i) fits = labelled_offset(labels[i]) == direction * (i - half);
    if (fits) return direction;
  }
  return 0;
}

/// Drops a heading and a column of labels, and turns the table the way that they say.
void apply_labels(Cells& cells, bool has_heading, const std::set<std::string>& names) {
  std::vector<CellRow>& rows = cells.planes[0];
  const std::vector<std::string> top = rows[0].cells;
  const auto is_word = [&](const std::string& cell) { return !cell.empty() && !is_entry(cell, names); };
  if (rows.size() < 2 || top.size() < 2) return;
  std::vector<std::string> side;
  for (std::size_t i = 1; i < rows.size(); ++i) side.push_back(rows[i].cells[0]);
  const int across = label_direction({top.begin() + 1, top.end()});
  const bool labelled =
      top.size() % 2 == 0 &&
      ((across != 0 && label_direction(side) != 0) || std::all_of(side.begin(), side.end(), is_word)) &&
      !contains(side[0], "(");
  const bool is_blank =
      std::all_of(top.begin(), top.end(), [](const std::string& cell) { return cell.empty(); });
  if (!labelled && !(has_heading && (is_blank || rows.size() % 2 == 0)) &&
      std::none_of(top.begin(), top.end(), is_word))
    return;
  rows.erase(rows.begin());
  if (!is_blank) cells.notes.push_back(fmt::format("read '{}' as a heading", excerpt(join(top, " | "))));
  if (!labelled) return;
  for (CellRow& row : rows) {
    row.cells.erase(row.cells.begin());
    if (across < 0) std::reverse(row.cells.begin(), row.cells.end());
  }
  if (label_direction(side) > 0) std::reverse(rows.begin(), rows.end());
  if (label_direction(side) != 0)
    cells.orientation = "the labels of the columns as offsets in x, and those of the rows as offsets in y";
}

}  // namespace

std::optional<Cells> ruled_cells(const std::string& code, const std::string& origin,
                                 const std::set<std::string>& names) {
  if (code.find_first_of("[{;") != std::string::npos) return std::nullopt;
  const std::vector<std::string> lines = split(with_plain_frame(code), "\n");
  const auto simple = std::find_if(lines.begin(), lines.end(), [](const std::string& line) {
    return is_rule(line) && contains(line, "= ") && contains(line, " =");
  });
  const bool has_bars =
      std::any_of(lines.begin(), lines.end(), [](const std::string& line) { return contains(line, "|"); });
  if (!has_bars && simple == lines.end()) return std::nullopt;
  Cells cells{{{}}, "1", {}, as_printed};
  bool has_heading = false;
  bool side_by_side = false;
  for (const std::string& whole : lines) {
    const int number = static_cast<int>(&whole - lines.data()) + 1;
    std::string line = trim(whole);
    if (line == "|") return std::nullopt;  // it parts the planes of a plain table
    if (line.empty() && !cells.planes.back().empty()) cells.planes.emplace_back();
    has_heading = has_heading || (is_rule(line) && cells.planes.size() == 1 && cells.planes[0].size() == 1 &&
                                  (contains(line, "=") || !line.starts_with('+')));
    if (line.empty() || line == "\f" || is_rule(line)) continue;
    if (has_bars ? !contains(line, "|") : &whole < &*simple) {
      if (!cells.planes[0].empty() || is_entry(split(line, " ")[0], names)) return std::nullopt;
      cells.notes.push_back(fmt::format("read '{}' as a title", excerpt(line)));
      continue;
    }
    if (line.starts_with('|')) line = line.substr(1, line.size() - (line.ends_with('|') ? 2 : 1));
    CellRow& row = cells.planes.back().emplace_back(
        CellRow{has_bars ? split(line, "|") : under_rule(whole, *simple), number});
    std::transform(row.cells.begin(), row.cells.end(), row.cells.begin(), without_markup);
    side_by_side = std::all_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
      return !contains(cell, ",") && split_entries(cell, "").size() > 2;
    });
  }
  if (cells.planes.back().empty()) cells.planes.pop_back();
  if (cells.planes.size() != 1) return cells;
  if (!side_by_side) {
    apply_labels(cells, has_heading, names);
    return cells;
  }
  const std::vector<CellRow> rows = std::exchange(cells.planes, {})[0];
  for (const CellRow& row : rows) {
    cells.planes.resize(std::max(cells.planes.size(), row.cells.size()));
    for (std::size_t z = 0; z < row.cells.size(); ++z)
      cells.planes[z].push_back(
          {split_entries(row.cells[z], fmt::format("{}:{}", origin, row.line)), row.line});
  }
  return cells;
}

}  // namespace lfa::detail
