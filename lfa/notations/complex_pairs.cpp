#include "lfa/notations/complex_pairs.hpp"

#include <algorithm>

#include "lfa/core/text.hpp"

namespace lfa::detail {

std::string with_complex_pairs_joined(const std::string& text) {
  std::string joined;
  bool wants_imaginary = false;
  for (std::size_t at = 0; at < text.size();) {
    if (!is_digit(text[at]) || (at > 0 && is_letter(text[at - 1]))) {
      if (text[at] != ' ' || !wants_imaginary) joined += text[at];
      const std::size_t start = at++;
      // The digits of a name, such as complex128, are no number.
      for (; is_letter(text[start]) && is_digit(text[at]); ++at) joined += text[at];
      continue;
    }
    const auto past = [&](std::size_t from) {
      return std::min(text.find_first_not_of("0123456789.", from), text.size());
    };
    std::size_t end = past(at);
    if (text[end] == 'e' && (text[end + 1] == '+' || text[end + 1] == '-')) end = past(end + 2);
    joined.append(text, at, end - at);
    at = end;
    if (!wants_imaginary && text[at] == 'j') return text;
    if (wants_imaginary && text[std::min(text.find_first_not_of(' ', at), text.size())] != 'j') return text;
    wants_imaginary = !wants_imaginary;
  }
  return wants_imaginary ? text : joined;
}

}  // namespace lfa::detail
