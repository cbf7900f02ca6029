#include "lfa/matrices/text_lines.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {

std::optional<double> printed_number(std::string_view word) {
  double value = 0;
  const char* const last = word.data() + word.size();
  if (const auto [end, error] = std::from_chars(word.data(), last, value);
      error == std::errc() && end == last)
    return std::isfinite(value) ? std::optional(value) : std::nullopt;
  std::string plain(word.starts_with('+') ? word.substr(1) : word);
  for (char& c : plain) c = c == 'D' || c == 'd' ? 'e' : (c == ',' ? '.' : c);
  value = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  const bool underflows = error == std::errc::result_out_of_range && contains(lowercase(plain), "e-");
  if ((error != std::errc() && !underflows) || end != plain.data() + plain.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

bool TextLines::next() {
  constexpr long lines_between_polls = 1 << 18;
  while (!rest_.empty()) {
    line_ = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line_.size() + 1, rest_.size()));
    if (++number_ % lines_between_polls == 0) poll_interrupt();
    line_ = line_.substr(0, std::min(line_.find('#'), line_.find('%')));
    line_.remove_prefix(std::min(line_.find_first_not_of(" \t\",;"), line_.size()));
    if (!line_.empty()) return true;
  }
  return false;
}

const std::vector<std::string_view>& TextLines::words(std::string_view more) {
  const bool is_decimal = more.empty() && !contains(line_, ".") && line_.find_first_of(";\t") != line_.npos &&
                          !contains(line_, ",\t");
  const auto separates = [&](char c) {
    if (is_digit(c)) return false;
    return c == ' ' || c == '\t' || c == ';' || c == '"' || (c == ',' && !is_decimal) ||
           more.find(c) != more.npos;
  };
  words_.clear();
  for (auto at = line_.begin(); (at = std::find_if_not(at, line_.end(), separates)) != line_.end();) {
    const auto end = std::find_if(at, line_.end(), separates);
    words_.emplace_back(at, end);
    at = end;
  }
  return words_;
}

bool TextLines::is_title() const {
  if (!is_letter(line_[0])) return line_[0] == '<';
  const std::string word = lowercase(line_.substr(0, line_.find_first_of(" \t,;\"")));
  return word != "nan" && word != "inf";
}

}  // namespace lfa::detail
