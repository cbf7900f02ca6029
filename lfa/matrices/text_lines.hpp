#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lfa::detail {

/// A number as C or Fortran prints it, or with a decimal comma.
std::optional<double> printed_number(std::string_view word);

/// Walks through the lines of a text without copying them.
class TextLines {
 public:
  explicit TextLines(std::string_view text) : rest_(text) {}

  /// Goes to the next line that holds more than blanks and a comment. False at the end.
  bool next();
  /// Without its comment, and the blanks before it.
  std::string_view line() const { return line_; }
  long number() const { return number_; }
  /// Split at blanks, commas, semicolons and `more`. Between semicolons or tabs, a comma in a line without
  /// points is a decimal one.
  const std::vector<std::string_view>& words(std::string_view more = {});
  /// True if the line starts with a word that is no number.
  bool is_title() const;

 private:
  std::string_view rest_;
  std::string_view line_;
  long number_ = 0;
  std::vector<std::string_view> words_;
};

}  // namespace lfa::detail
