#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/core/text.hpp"
#include "lfa/matrices/formats.hpp"
#include "lfa/matrices/text_lines.hpp"

namespace lfa::detail {
namespace {

/// In brackets, a row ends at a semicolon or at a closing bracket, and in nested ones at nothing else.
std::string without_brackets(std::string text) {
  const auto opened = std::count(text.begin(), text.end(), '[');
  for (char& c : text) {
    if (c == '[' || (c == '\n' && opened > 1)) c = ' ';
    if (c == ']' || (c == ';' && opened > 0)) c = '\n';
  }
  return text;
}

}  // namespace

Array parse_text_table(std::string_view text, const std::string& origin) {
  const bool has_brackets = trim(text.substr(0, 200)).starts_with('[');
  const std::string plain = has_brackets ? without_brackets(std::string(text)) : "";
  Array table{{0, 0}};
  for (TextLines lines(has_brackets ? plain : text); lines.next();) {
    // PETSc's views of a vector name each rank, or end with the bracket of an assignment.
    if (lines.line().starts_with("Process [") || lines.line().starts_with("];")) continue;
    if (table.values.empty() && lines.is_title()) continue;
    // Each word takes two bytes of text at the least, 16 as a word and 8 as a number.
    require_memory(12.0 * static_cast<double>(lines.line().size()), origin);
    const std::vector<std::string_view>& words = lines.words();
    if (table.values.size() + words.size() > table.values.capacity())
      require_memory(16.0 * static_cast<double>(table.values.size()), origin);
    for (const std::string_view word : words) {
      const std::optional<double> value = printed_number(word);
      if (!value) fail("{}:{}: '{}' is not a finite number", origin, lines.number(), excerpt(word));
      table.values.push_back(*value);
    }
    if (table.shape[0]++ > 0 && words.size() != table.shape[1])
      fail("{}:{}: this row has {} entries, but the rows above have {}", origin, lines.number(), words.size(),
           table.shape[1]);
    table.shape[1] = words.size();
  }
  if (table.values.empty()) fail("{}: there are no numbers here", origin);
  return table;
}

}  // namespace lfa::detail
