#include <algorithm>
#include <charconv>
#include <cmath>
#include <tuple>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "lfa/matrices/formats.hpp"
#include "lfa/matrices/text_lines.hpp"

namespace lfa::detail {
namespace {

/// Walks through a part of the text. Lines are counted only when there is a complaint.
class MarketCursor {
 public:
  MarketCursor(std::string_view text, const std::string& origin, std::size_t begin, std::size_t end)
      : text_(text), origin_(origin), at_(text.data() + begin), end_(text.data() + end) {}

  std::size_t position() const { return at_ - text_.data(); }

  /// Skips blank lines and comments. False at the end.
  bool find_line() {
    for (skip_blanks(); at_ < end_ && (*at_ == '\n' || *at_ == '%'); skip_blanks()) skip_line();
    return at_ < end_;
  }

  std::string_view skip_line() {
    const char* start = std::exchange(at_, std::find(at_, end_, '\n'));
    const std::string_view line(start, at_ - start);
    at_ += at_ < end_ ? 1 : 0;
    return line;
  }

  void end_line() {
    skip_blanks();
    if (at_ < end_ && *at_ != '\n')
      complain(fmt::format("unexpected '{}' at the end of the line", excerpt(word())));
    at_ += at_ < end_ ? 1 : 0;
  }

  double number() {
    skip_blanks();
    double value = 0;
    const auto [next, error] = std::from_chars(at_, end_, value);
    if (error == std::errc() && ends_word(next) && std::isfinite(value)) {
      at_ = next;
      return value;
    }
    const std::string_view written = word();
    const std::optional<double> other = contains(written, ",") ? std::nullopt : printed_number(written);
    if (!other)
      complain(written.empty() ? "the line ends too early"
                               : fmt::format("'{}' is not a finite number", excerpt(written)));
    return *other;
  }

  /// Counted from 0.
  int index(int count, const char* what) {
    skip_blanks();
    const char* next = at_;
    long value = 0;
    for (; next < end_ && *next >= '0' && *next <= '9' && value <= count; ++next)
      value = 10 * value + (*next - '0');
    if (value < 1 || value > count || !ends_word(next))
      complain(
          fmt::format("the {} must be a whole number from 1 to {}, not '{}'", what, count, excerpt(word())));
    at_ = next;
    return static_cast<int>(value - 1);
  }

  [[noreturn]] void complain(const std::string& cause) const {
    fail("{}:{}: {}", origin_, 1 + std::count(text_.data(), at_, '\n'), cause);
  }

 private:
  static bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }
  bool ends_word(const char* next) const { return next == end_ || is_blank(*next) || *next == '\n'; }
  void skip_blanks() {
    while (at_ < end_ && is_blank(*at_)) ++at_;
  }
  std::string_view word() {
    const char* start = at_;
    while (!ends_word(at_)) ++at_;
    return {start, static_cast<std::size_t>(at_ - start)};
  }

  std::string_view text_;
  const std::string& origin_;
  const char* at_;
  const char* end_;
};

struct MarketHeader {
  bool is_array = false;
  bool is_complex = false;
  Mirror mirror = Mirror::none;
  int rows = 0;
  int columns = 0;
  std::size_t entries = 0;
};

MarketHeader read_market_banner(std::string_view line) {
  std::vector<std::string> words = split(replace_all(trim(line), "\t", " "), " ");
  std::erase(words, "");
  if (words.size() != 5) fail("expected a banner such as %%MatrixMarket matrix coordinate real general");
  find_name("object", words[1], {"matrix"});
  if (same_name(words[3], "pattern"))
    fail("this file holds only where the entries are, and not their values");
  return {find_name("layout", words[2], {"coordinate", "array"}) == 1,
          find_name("kind of number", words[3],
                    {"complex", "real", "double", "integer", "unsigned-integer"}) == 0,
          static_cast<Mirror>(
              find_name("symmetry", words[4], {"general", "symmetric", "skew-symmetric", "hermitian"}))};
}

MarketHeader read_market_header(MarketCursor& cursor, const std::string& origin, std::size_t bytes) {
  std::string_view banner;
  while (trim(banner).empty()) banner = cursor.skip_line();
  MarketHeader header = at_place(origin + ":1", [&] { return read_market_banner(banner); });
  if (!cursor.find_line()) cursor.complain("the line with the sizes is missing");
  const double rows = cursor.number();
  const double columns = cursor.number();
  double entries = header.is_array ? rows * columns : cursor.number();
  if (header.is_array && header.mirror != Mirror::none)
    entries = rows * (rows + (header.mirror == Mirror::skew ? -1 : 1)) / 2;
  if (rows != std::floor(rows) || columns != std::floor(columns) || entries != std::floor(entries))
    cursor.complain("the sizes must be whole numbers");
  if (header.mirror != Mirror::none && rows != columns) cursor.complain("a symmetric matrix must be square");
  if (entries * (header.is_array ? 2 : 6) > static_cast<double>(bytes - cursor.position()) + 1)
    cursor.complain(fmt::format("the header promises {:.0f} entries, which a file of {} bytes cannot hold",
                                entries, bytes));
  at_place(origin, [&] { require_matrix_sizes(rows, columns, entries); });
  cursor.end_line();
  std::tie(header.rows, header.columns, header.entries) = std::tuple(rows, columns, entries);
  return header;
}

Triplets read_market_lines(MarketCursor cursor, const MarketHeader& header, std::size_t expected) {
  Triplets part;
  part.values.reserve(expected);
  part.rows.reserve(header.is_array ? 0 : expected);
  part.columns.reserve(header.is_array ? 0 : expected);
  while (cursor.find_line()) {
    if (!header.is_array) part.rows.push_back(cursor.index(header.rows, "row"));
    if (!header.is_array) part.columns.push_back(cursor.index(header.columns, "column"));
    part.values.push_back(cursor.number());
    if (header.is_complex) part.imaginary.push_back(cursor.number());
    if (part.values.size() > header.entries)
      cursor.complain(fmt::format("the header promises {} entries, but the file holds more", header.entries));
    cursor.end_line();
  }
  return part;
}

/// An array lists its columns in turn; with a symmetry, each from the diagonal down.
Triplets placed_array(const std::vector<Triplets>& parts, const MarketHeader& header) {
  const auto first_row = [&](int column) {
    return header.mirror == Mirror::none ? 0 : column + (header.mirror == Mirror::skew ? 1 : 0);
  };
  Triplets entries;
  int column = 0;
  int row = first_row(0);
  for (const Triplets& part : parts)
    for (std::size_t k = 0; k < part.values.size(); ++k) {
      if (part.values[k] != 0 || (header.is_complex && part.imaginary[k] != 0)) {
        entries.add(row, column, part.values[k]);
        if (header.is_complex) entries.imaginary.push_back(part.imaginary[k]);
      }
      if (++row == header.rows) row = first_row(++column);
    }
  return entries;
}

bool fills_both_triangles(const std::vector<Triplets>& parts) {
  bool below = false;
  bool above = false;
  for (const Triplets& part : parts)
    for (std::size_t k = 0; k < part.rows.size(); ++k) {
      below |= part.rows[k] > part.columns[k];
      above |= part.rows[k] < part.columns[k];
    }
  return below && above;
}

}  // namespace

bool is_matrix_market(std::string_view start) {
  // Leaving out all but letters and % takes care of wide encodings and their marks.
  std::string letters;
  for (const char c : start.substr(0, 80))
    if (is_letter(c) || c == '%') letters += c;
  return lowercase(letters).starts_with("%%matrixmarket") || lowercase(letters).starts_with("%matrixmarket");
}

std::size_t longest_matrix_market(std::string_view start) {
  constexpr std::size_t longest_line = 256;
  const std::string origin;
  MarketCursor cursor(start, origin, 0, start.size());
  try {
    return start.size() +
           longest_line * read_market_header(cursor, origin, limits::matrix_file_bytes).entries;
  } catch (const InputError&) {  // the reader names the fault, or the header lies further on
    return limits::matrix_file_bytes;
  }
}

SparseMatrix parse_matrix_market(std::string_view text, const std::string& origin) {
  MarketCursor cursor(text, origin, 0, text.size());
  const MarketHeader header = read_market_header(cursor, origin, text.size());
  constexpr std::size_t chunk = std::size_t{1} << 22;
  std::vector<std::size_t> cuts{cursor.position()};
  while (cuts.back() < text.size())
    cuts.push_back(std::min(text.find('\n', cuts.back() + chunk), text.size() - 1) + 1);
  std::vector<Triplets> parts(cuts.size() - 1);
  parallel_for(parts.size(), [&](std::size_t i) {
    const std::size_t expected = header.entries * (cuts[i + 1] - cuts[i]) / (text.size() - cuts[0]);
    parts[i] = read_market_lines({text, origin, cuts[i], cuts[i + 1]}, header, expected + expected / 4);
  });
  std::size_t found = 0;
  for (const Triplets& part : parts) found += part.values.size();
  if (found != header.entries)
    fail("{}: the header promises {} entries, but the file holds {}", origin, header.entries, found);
  if (header.is_array) parts = {placed_array(parts, header)};
  if (header.mirror != Mirror::none && fills_both_triangles(parts))
    fail(
        "{}: a symmetric file lists one triangle, but this one has entries in both; if it is whole, call it "
        "general",
        origin);
  return at_place(origin, [&] { return compressed(header.rows, header.columns, parts, header.mirror); });
}

}  // namespace lfa::detail
