#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lfa::detail {

std::string trim(std::string_view text);
std::string lowercase(std::string_view text);
std::vector<std::string> split(std::string_view text, std::string_view separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);
std::string replace_all(std::string_view text, std::string_view from, std::string_view to);
bool contains(std::string_view text, std::string_view part);
bool is_digit(char c);
bool is_letter(char c);

/// A short, printable piece of user text, for messages.
std::string excerpt(std::string_view text);

/// Names match whatever their case, hyphens and underscores: `M_9` is `m9`.
bool same_name(std::string_view a, std::string_view b);

/// The position of `name` in `known`. Fails with the nearest name, or all of them, if there is none.
std::size_t find_name(std::string_view kind, std::string_view name, const std::vector<std::string>& known);

int read_integer(std::string_view what, std::string_view text, int least, int most);
void require_range(std::string_view what, long value, long least, long most);

}  // namespace lfa::detail
