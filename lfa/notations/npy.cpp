#include "lfa/notations/npy.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

#include "lfa/core/fail.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {
namespace {

constexpr std::string_view magic = "\x93NUMPY";

double from_half(std::uint64_t bits) {
  const int exponent = static_cast<int>(bits >> 10 & 31);
  const auto fraction = static_cast<double>(bits & 1023);
  const double size = exponent == 31
                          ? (fraction == 0 ? HUGE_VAL : NAN)
                          : std::ldexp(fraction + (exponent == 0 ? 0 : 1024), std::max(exponent, 1) - 25);
  return (bits >> 15) != 0 ? -size : size;
}

/// A .npy file does not say which long double it holds. Like NumPy, this takes it for the machine's own.
double from_long_double(std::string_view bytes, bool big_endian) {
  std::array<char, sizeof(long double)> native{};
  if (big_endian == (std::endian::native == std::endian::big))
    std::copy(bytes.begin(), bytes.end(), native.begin());
  else
    std::copy(bytes.rbegin(), bytes.rend(), native.begin());
  long double value = 0;
  std::memcpy(&value, native.data(), sizeof value);
  return std::abs(value) > std::numeric_limits<double>::max() ? HUGE_VAL : static_cast<double>(value);
}

double element(std::string_view bytes, char kind, bool big_endian) {
  if (bytes.size() > 8) return from_long_double(bytes, big_endian);
  const std::uint64_t bits = unsigned_value(bytes, big_endian);
  if (kind == 'f' && bytes.size() == 2) return from_half(bits);
  if (kind == 'f')
    return bytes.size() == 8 ? std::bit_cast<double>(bits)
                             : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  if (kind != 'i') return static_cast<double>(bits);
  const std::size_t spare = 64 - 8 * bytes.size();
  return static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare);
}

/// The text between `open` and `close` that follows a key of the header.
std::string_view field(std::string_view header, std::string_view key, char open, std::string_view close) {
  const auto at = header.find(key);
  const auto start = at == std::string_view::npos ? at : header.find(open, at + key.size());
  const auto end = start == std::string_view::npos ? start : header.find_first_of(close, start + 1);
  if (end == std::string_view::npos) fail("the .npy header has no {}", key);
  return header.substr(start + 1, end - start - 1);
}

/// Of one number. It fails unless the type is known, and the data fits the shape.
std::size_t checked_width(const NpyParts& parts, bool may_be_complex) {
  const auto& [type, shape, fortran, data] = parts;
  const std::string known =
      fmt::format(" f2 f4 f8 f{} i1 i2 i4 i8 u1 u2 u4 u8 b1 {}", sizeof(long double),
                  may_be_complex ? fmt::format("c8 c16 c{} ", 2 * sizeof(long double)) : "");
  if (type.size() < 3 || !contains(known, fmt::format(" {} ", type.substr(1))) || contains(type, " "))
    fail("the .npy file holds '{}', not {}numbers of a kind that this machine has", excerpt(type),
         may_be_complex ? "" : "real ");
  const auto width = static_cast<std::size_t>(read_integer("a width", type.substr(2), 1, 32));
  double count = 1;
  for (const std::size_t size : shape) count *= static_cast<double>(size);
  if (count * static_cast<double>(width) != static_cast<double>(data.size()))
    fail("the .npy file has {} bytes of data, which does not fit the shape {}", data.size(),
         shape_text(shape));
  return width;
}

/// True for numbers in C order, of this kind and in the machine's own byte order.
bool is_native(const NpyParts& parts, std::string_view kind) {
  return !parts.fortran && parts.type[0] == (std::endian::native == std::endian::little ? '<' : '>') &&
         parts.type.substr(1) == kind;
}

template <class Value>
std::vector<Value> copied(std::string_view data) {
  std::vector<Value> values = large_vector<Value>(data.size() / sizeof(Value));
  std::copy(data.begin(), data.end(), reinterpret_cast<char*>(values.data()));
  return values;
}

template <class Value>
std::vector<int> as_integers(std::vector<Value> values, int least, int most) {
  for (const Value value : values)
    if (!(value >= least && value <= most && static_cast<int>(value) == value))
      fail("it holds {}, which is no whole number from {} to {}", value, least, most);
  if constexpr (std::is_same_v<Value, int>)
    return values;
  else
    return {values.begin(), values.end()};
}

}  // namespace

bool is_npy(std::string_view bytes) { return bytes.starts_with(magic); }

std::uint64_t unsigned_value(std::string_view bytes, bool big_endian) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    value = value << 8 | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  return value;
}

NpyParts split_npy(std::string_view bytes) {
  if (!is_npy(bytes) || bytes.size() < 12) fail("not a .npy file");
  const std::size_t start = bytes[6] == 1 ? 10 : 12;
  const std::size_t length = unsigned_value(bytes.substr(8, start - 8), false);
  if (length > bytes.size() - start) fail("the .npy header is cut short");
  const std::string_view header = bytes.substr(start, length);
  NpyParts parts{field(header, "'descr'", '\'', "'"),
                 {},
                 trim(field(header, "'fortran_order'", ':', ",}")) == "True",
                 bytes.substr(start + length)};
  for (const std::string& size : split(field(header, "'shape'", '(', ")"), ","))
    if (!trim(size).empty())
      parts.shape.push_back(read_integer("a size in the .npy header", size, 1, 1 << 30));
  return parts;
}

std::size_t longest_npy(std::string_view start) {
  const NpyParts parts = split_npy(start);
  double bytes = 2 * sizeof(long double);
  for (const std::size_t size : parts.shape) bytes *= static_cast<double>(size);
  return start.size() + static_cast<std::size_t>(std::min(bytes, 1e18));
}

std::vector<int> npy_integers(const NpyParts& parts, int least, int most) {
  checked_width(parts, false);
  if (is_native(parts, "i4")) return as_integers(copied<int>(parts.data), least, most);
  return as_integers(npy_numbers(parts), least, most);
}

std::vector<double> npy_numbers(const NpyParts& parts, std::vector<double>* imaginary) {
  const auto& [type, shape, fortran, data] = parts;
  const std::size_t width = checked_width(parts, imaginary != nullptr);
  if (is_native(parts, "f8")) return copied<double>(data);
  const bool is_complex = type[1] == 'c';
  const std::size_t part = is_complex ? width / 2 : width;
  std::vector<double> values = large_vector<double>(data.size() / width);
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::size_t source = i;
    if (fortran) {
      source = 0;
      for (std::size_t axis = shape.size(), rest = i; axis-- > 0; rest /= shape[axis])
        source = source * shape[axis] + rest % shape[axis];
    }
    values[i] = element(data.substr(source * width, part), is_complex ? 'f' : type[1], type[0] == '>');
    if (is_complex)
      imaginary->push_back(element(data.substr(source * width + part, part), 'f', type[0] == '>'));
  }
  return values;
}

Array parse_npy(std::string_view bytes) {
  NpyParts parts = split_npy(bytes);
  // A convolution's weights have further axes of length one.
  while (parts.shape.size() > 3 && parts.shape[0] == 1) parts.shape.erase(parts.shape.begin());
  if (parts.shape.empty() || parts.shape.size() > 3)
    fail("the .npy array has {} axes, not 1 to 3", parts.shape.size());
  Array array{parts.shape};
  array.values = npy_numbers(parts, &array.imaginary);
  if (parts.type[1] == 'f' || parts.type[1] == 'c')
    array.bits = static_cast<int>(8 * parts.data.size() / (array.values.size() + array.imaginary.size()));
  return array;
}

std::string shape_text(const std::vector<std::size_t>& shape) {
  std::vector<std::string> sizes;
  sizes.reserve(shape.size());
  for (const std::size_t size : shape) sizes.push_back(std::to_string(size));
  return fmt::format("({}{})", join(sizes, ", "), shape.size() == 1 ? "," : "");
}

std::string npy_header(const std::vector<std::size_t>& shape) {
  const char order = std::endian::native == std::endian::little ? '<' : '>';
  const std::string fields =
      fmt::format("{{'descr': '{}f8', 'fortran_order': False, 'shape': {}, }}", order, shape_text(shape));
  return fmt::format("{}\x01{}{}{}{:<117}\n", magic, '\0', char{118}, '\0', fields);  // 128 bytes in all
}

}  // namespace lfa::detail
