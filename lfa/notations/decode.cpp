#include "lfa/notations/decode.hpp"

#include <iconv.h>

#include <initializer_list>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {
namespace {

using namespace std::string_view_literals;

const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a mark, the zero half of an ASCII character gives the order away.
  const std::size_t zero = bytes.substr(0, 8).find('\0');
  if (zero == std::string_view::npos || bytes.size() % 2 != 0) return nullptr;
  return zero % 2 == 1 ? "UTF-16LE" : "UTF-16BE";
}

std::string to_utf8(std::string bytes, const char* encoding) {
  std::string result(2 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = result.data();
  std::size_t unread = bytes.size();
  std::size_t room = result.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread != 0) fail("not valid {} text at byte {}", encoding, bytes.size() - unread);
  result.resize(result.size() - room);
  return result;
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  if (bytes.starts_with("PK\3\4"))
    fail("this is a zip archive, such as .xlsx or .npz; save it as CSV or .npy");
  std::string text(bytes);
  if (const char* encoding = wide_encoding(bytes)) text = to_utf8(text, encoding);
  if (contains(text, "\0"sv)) fail("this is binary data, not text");
  if (text.ends_with('\x1A')) text.pop_back();
  text = replace_all(replace_all(text, "\xEF\xBB\xBF", ""), "\r\r\n", "\n");
  return replace_all(replace_all(text, "\r\n", "\n"), "\r", "\n");
}

std::string plain_symbols(std::string_view text) {
  std::string result(text);
  for (const auto& [from, to] : std::initializer_list<std::pair<const char*, const char*>>{{"\u2212", "-"},
                                                                                           {"\u2013", "-"},
                                                                                           {"\u2010", "-"},
                                                                                           {"\u2011", "-"},
                                                                                           {"\u00A0", " "},
                                                                                           {"\u2009", " "},
                                                                                           {"\u202F", " "},
                                                                                           {"\u200B", ""},
                                                                                           {"\u00D7", "*"},
                                                                                           {"\u00B7", "*"},
                                                                                           {"\u22C5", "*"},
                                                                                           {"\u00B2", "^2"},
                                                                                           {"\u2074", "^4"},
                                                                                           {"\u03C0", "pi"},
                                                                                           {"\u201C", "\""},
                                                                                           {"\u201D", "\""}})
    result = replace_all(result, from, to);
  return result;
}

}  // namespace lfa::detail
