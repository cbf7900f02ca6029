#include "lfa/core/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>
#include <tuple>
#include <utility>

#include "lfa/core/fail.hpp"

namespace lfa::detail {
namespace {

std::string canonical(std::string_view name) {
  std::string result = lowercase(trim(name));
  std::erase_if(result, [](char c) { return c == '-' || c == '_'; });
  return replace_all(replace_all(result, "colour", "color"), "centered", "centred");
}

/// What other programs call things, for the hint after an unknown name.
constexpr std::array<std::pair<const char*, const char*>, 7> other_names{{{"gaussseidel", "gs"},
                                                                          {"ssor", "symmetric-gs"},
                                                                          {"sor", "gs"},
                                                                          {"sgs", "symmetric-gs"},
                                                                          {"rbgs", "red-black"},
                                                                          {"poisson", "laplace"},
                                                                          {"laplacian", "laplace"}}};

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t best =
          std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)});
      diagonal = std::exchange(row[j], best);
    }
  }
  return row.back();
}

}  // namespace

std::string trim(std::string_view text) {
  const auto first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return std::string(text.substr(first, text.find_last_not_of(" \t\r\n") - first + 1));
}

std::string lowercase(std::string_view text) {
  std::string result(text);
  for (char& c : result)
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  return result;
}

std::vector<std::string> split(std::string_view text, std::string_view separator) {
  std::vector<std::string> parts;
  for (auto at = text.find(separator); at != std::string_view::npos; at = text.find(separator)) {
    parts.emplace_back(text.substr(0, at));
    text.remove_prefix(at + separator.size());
  }
  parts.emplace_back(text);
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (std::size_t i = 0; i < parts.size(); ++i) result.append(i == 0 ? "" : separator).append(parts[i]);
  return result;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  return join(split(text, from), to);
}

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}
bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;  // whole characters
  std::string result(text.substr(0, length));
  std::replace_if(
      result.begin(), result.end(), [](char c) { return static_cast<unsigned char>(c) < 32; }, ' ');
  return length < text.size() ? result + "..." : result;
}

bool same_name(std::string_view a, std::string_view b) { return canonical(a) == canonical(b); }

std::size_t find_name(std::string_view kind, std::string_view name, const std::vector<std::string>& known) {
  const std::string wanted = canonical(excerpt(name));
  std::size_t nearest = 0;
  std::size_t least = std::string::npos;
  for (std::size_t i = 0; i < known.size(); ++i) {
    const std::size_t distance = edit_distance(wanted, canonical(known[i]));
    if (distance == 0) return i;
    if (distance < least) std::tie(least, nearest) = std::pair(distance, i);
  }
  if (known.empty()) fail("no {} named '{}'; there are none", kind, excerpt(name));
  if (known.size() <= 8) fail("no {} named '{}'; choose from {}", kind, excerpt(name), join(known, ", "));
  for (const auto& [usual, own] : other_names)
    if (const auto found = std::ranges::find(known, replace_all(wanted, usual, own)); found != known.end())
      std::tie(least, nearest) = std::pair(0, found - known.begin());
  const std::string guess =
      least <= 1 + wanted.size() / 3 ? fmt::format("; did you mean '{}'?", known[nearest]) : "";
  fail("no {} named '{}'{} (`lfa-design list` shows them all)", kind, excerpt(name), guess);
}

int read_integer(std::string_view what, std::string_view text, int least, int most) {
  const std::string digits = trim(text);
  long value = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, problem] = std::from_chars(digits.data(), end, value);
  if (problem != std::errc() || stop != end)
    fail("{} must be a whole number from {} to {}, not '{}'", what, least, most, excerpt(text));
  require_range(what, value, least, most);
  return static_cast<int>(value);
}

void require_range(std::string_view what, long value, long least, long most) {
  if (value < least || value > most) fail("{} must be from {} to {}, not {}", what, least, most, value);
}

}  // namespace lfa::detail
