#pragma once

#include <string>
#include <string_view>

namespace lfa::detail {

/// UTF-8 with "\n" line ends, from UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
std::string decode_text(std::string_view bytes);

/// Replaces typographic minus signs, spaces, quotes and products with their ASCII forms.
std::string plain_symbols(std::string_view text);

}  // namespace lfa::detail
