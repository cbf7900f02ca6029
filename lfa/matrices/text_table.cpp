#include <algorithm>
#include <charconv>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/matrices/formats.hpp"
#include "lfa/notations/decode.hpp"

namespace lfa::detail {
namespace {

/// Between semicolons or tabs, a comma in a number is a decimal comma.
std::vector<std::string> table_words(const std::string& line) {
  const bool is_decimal =
      line.find_first_of(";\t") != std::string::npos && !contains(line, ".") && !contains(line, ",\t");
  std::vector<std::string> words(1);
  for (const char c : line) {
    if (c == '#' || c == '%') break;
    if (c == ',' && is_decimal)
      words.back() += '.';
    else if (!contains(" \t,;\"", {&c, 1}))
      words.back() += c;
    else if (!words.back().empty())
      words.emplace_back();
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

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

std::optional<double> printed_number(std::string_view word) {
  std::string plain(word.starts_with('+') ? word.substr(1) : word);
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
  double value = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  const bool underflows = error == std::errc::result_out_of_range && contains(lowercase(plain), "e-");
  if ((error != std::errc() && !underflows) || end != plain.data() + plain.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

Array parse_text_table(std::string_view text, const std::string& origin) {
  const std::string plain = plain_symbols(text);
  const bool has_brackets = trim(plain.substr(0, 200)).starts_with('[');
  Array table{{0, 0}};
  int number = 0;
  for (const std::string& line : split(has_brackets ? without_brackets(plain) : plain, "\n")) {
    ++number;
    const std::vector<std::string> words = table_words(line);
    const auto is_title = [](const std::string& word) {
      return is_letter(word[0]) && !contains(" nan inf ", " " + lowercase(word) + " ");
    };
    if (words.empty() || (table.values.empty() && is_title(words[0]))) continue;
    for (const std::string& word : words) {
      const std::optional<double> value = printed_number(word);
      if (!value) fail("{}:{}: '{}' is not a finite number", origin, number, excerpt(word));
      table.values.push_back(*value);
    }
    if (table.shape[0]++ > 0 && words.size() != table.shape[1])
      fail("{}:{}: this row has {} entries, but the rows above have {}", origin, number, words.size(),
           table.shape[1]);
    table.shape[1] = words.size();
  }
  if (table.values.empty()) fail("{}: there are no numbers here", origin);
  return table;
}

}  // namespace lfa::detail
