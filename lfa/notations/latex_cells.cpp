#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/cells.hpp"

namespace lfa::detail {
namespace {

/// Turns LaTeX arithmetic into the expression syntax: \frac{8h^2}{41} becomes ((8*h^2)/(41)).
class Arithmetic {
 public:
  explicit Arithmetic(std::string_view text) : text_(text) {
    if (text.size() > limits::expression_length)
      fail("an expression is longer than the limit of {} characters", limits::expression_length);
  }

  std::string sequence(int depth = 0) {
    std::string result;
    while (at_ < text_.size() && text_[at_] != '}') {
      const bool in_number = at_ > 0 && (is_digit(text_[at_ - 1]) || text_[at_ - 1] == '.');
      const bool in_name = at_ > 0 && is_letter(text_[at_ - 1]) && is_letter(text_[at_]);
      const std::string next = item(depth);
      if (next.empty()) continue;
      const bool ends_value =
          !result.empty() && (is_digit(result.back()) || is_letter(result.back()) || result.back() == ')');
      const bool starts_value = is_letter(next[0]) || next[0] == '(' || (is_digit(next[0]) && !in_number);
      result += (ends_value && starts_value && !in_name ? "*" : "") + next;
    }
    if (depth == 0 && at_ < text_.size()) fail("'{}' has a '}}' too many", excerpt(text_));
    return result;
  }

 private:
  std::string item(int depth) {
    if (depth > limits::expression_depth)
      fail("an expression is nested deeper than the limit of {}", limits::expression_depth);
    if (at_ >= text_.size()) return "";
    const char c = text_[at_++];
    if (c == '\\') return command(depth + 1);
    if (c != '{') return contains(" \t\n$~&", {&c, 1}) ? "" : std::string(1, c);
    const std::string inner = sequence(depth + 1);
    ++at_;
    return inner.empty() ? "" : "(" + inner + ")";
  }

  std::string command(int depth) {
    const std::size_t start = at_;
    while (at_ < text_.size() && is_letter(text_[at_])) ++at_;
    std::string name(text_.substr(start, at_ - start));
    if (name.empty()) ++at_;  // spacing such as \, and the brackets of display mathematics
    if (name.ends_with("frac")) {
      const std::string top = item(depth);
      return fmt::format("({}/{})", top, item(depth));
    }
    if (name == "sqrt") return fmt::format("(sqrt({}))", item(depth));
    if (name == "cdot" || name == "times") return "*";
    if (name == "phantom") item(depth);
    for (const char* layout : {"left", "right", "quad", "qquad", "displaystyle", "phantom", "hline", ""})
      if (name == layout) return "";
    return "(" + (name.ends_with("epsilon") ? "eps" : name) + ")";
  }

  std::string_view text_;
  std::size_t at_ = 0;
};

std::string without_environments(std::string text) {
  for (const std::string_view command : {"\\begin{", "\\label{"})
    for (auto at = text.find(command); at != std::string::npos; at = text.find(command, at))
      text.erase(at, text.find('}', at) - at + (text.find('}', at) == std::string::npos ? 0 : 1));
  return replace_all(replace_all(text, "\\left[", ""), "\\left(", "");
}

}  // namespace

Cells latex_cells(const std::string& text, const std::string& origin) {
  Cells result;
  int line = 1;
  std::size_t counted = 0;
  const auto line_at = [&](std::size_t at) {
    for (; counted < std::min(at, text.size()); ++counted) line += text[counted] == '\n' ? 1 : 0;
    return line;
  };
  const auto convert = [&](const std::string& piece) {
    return at_place(fmt::format("{}:{}", origin, line), [&] { return Arithmetic(piece).sequence(); });
  };
  // The innermost environments are the planes.
  for (auto begin = text.find("\\begin{"); begin != std::string::npos;) {
    const auto next = text.find("\\begin{", begin + 1);
    const auto end = text.substr(begin, next - begin).find("\\end{");
    if (end == std::string::npos && next == std::string::npos)
      fail("{}:{}: this \\begin has no \\end", origin, line_at(begin));
    if (end != std::string::npos) {
      if (result.planes.empty()) {
        const std::string before = without_environments(text.substr(0, begin));
        const std::string factor = convert(before.substr(before.rfind('=') + 1));
        result.factor =
            factor + (factor.empty() || contains("*-+", factor.substr(factor.size() - 1)) ? "1" : "");
      }
      std::size_t at = text.find('}', begin) + 1;
      if (text.compare(begin, 14, "\\begin{array}{") == 0) at = text.find('}', at) + 1;
      if (at == 0 || at > begin + end) fail("{}:{}: this \\begin is incomplete", origin, line_at(begin));
      auto& rows = result.planes.emplace_back();
      for (const std::string& row : split(text.substr(at, begin + end - at), "\\\\")) {
        if (!trim(row).empty()) {
          rows.push_back({{}, line_at(at + row.find_first_not_of(" \t\n"))});
          for (const std::string& cell : split(row, "&")) rows.back().cells.push_back(convert(cell));
        }
        at += row.size() + 2;
      }
      // LaTeX lets a row stop early.
      std::size_t width = 0;
      for (const CellRow& row : rows) width = std::max(width, row.cells.size());
      if (width > 2 * limits::stencil_radius + 1) return result;
      for (CellRow& row : rows) row.cells.resize(width);
    }
    begin = next;
  }
  return result;
}

}  // namespace lfa::detail
