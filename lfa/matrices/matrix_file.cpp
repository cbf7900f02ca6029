#include "lfa/matrices/matrix_file.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/core/text.hpp"
#include "lfa/matrices/formats.hpp"
#include "lfa/matrices/text_lines.hpp"
#include "lfa/notations/decode.hpp"
#include "lfa/notations/npy.hpp"

namespace lfa::detail {
namespace {

bool is_gzip(std::string_view start) { return start.starts_with("\x1f\x8b"); }
bool is_zip(std::string_view start) { return start.starts_with("PK\x03\x04"); }

SparseMatrix from_dense(const std::vector<std::size_t>& shape, const std::vector<double>& values,
                        const std::vector<double>& imaginary = {}) {
  if (shape.size() != 2) fail("an array of shape {} is no matrix", shape_text(shape));
  Triplets entries;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] == 0 && (imaginary.empty() || imaginary[i] == 0)) continue;
    entries.add(static_cast<int>(i / shape[1]), static_cast<int>(i % shape[1]), values[i]);
    if (!imaginary.empty()) entries.imaginary.push_back(imaginary[i]);
  }
  return compressed(static_cast<int>(shape[0]), static_cast<int>(shape[1]), {&entries, 1});
}

/// In UTF-8, with plain signs and line ends. Most files are that already, and are not copied.
class PlainText {
 public:
  PlainText(std::string_view bytes, const std::string& origin) : text_(bytes) {
    const auto is_plain = [](char c) { return c >= ' ' ? c < 127 : c == '\n' || c == '\t'; };
    if (std::ranges::all_of(bytes, is_plain)) return;
    require_memory(4.0 * static_cast<double>(bytes.size()), origin);
    text_ = copy_ = plain_symbols(at_place(origin, [&] { return decode_text(bytes); }));
  }
  PlainText(const PlainText&) = delete;
  PlainText& operator=(const PlainText&) = delete;

  std::string_view view() const { return text_; }

 private:
  std::string copy_;
  std::string_view text_;
};

bool starts_an_entry_list(std::string_view bytes) {
  constexpr std::size_t telling_bytes = 1 << 15;
  try {
    const PlainText start(bytes.substr(0, telling_bytes), "");
    return is_entry_list(bytes.size() > telling_bytes ? start.view().substr(0, start.view().rfind('\n'))
                                                      : start.view());
  } catch (const InputError&) {  // it is no text
    return false;
  }
}

/// Calls `parse` on the file's own bytes, or on the unzipped ones.
template <class Parse>
auto unzipped(std::string_view bytes, const std::string& origin, const Parse& parse) {
  const auto refuse_foreign = [](std::string_view start) {
    if (const auto advice = conversion_advice(start)) fail("this is {}", *advice);
  };
  const ByteLimit limit = [&](std::string_view start) {
    refuse_foreign(start);
    if (is_matrix_market(start)) return longest_matrix_market(start);
    return is_npy(start) ? longest_npy(start) : limits::matrix_file_bytes;
  };
  const std::string content =
      is_gzip(bytes) ? at_place(origin, [&] { return inflated(bytes, false, limit); }) : "";
  if (is_gzip(bytes)) bytes = content;
  at_place(origin, [&] { refuse_foreign(bytes); });
  return parse(bytes, origin);
}

MatrixFile matrix_in(std::string_view bytes, const std::string& origin) {
  if (is_matrix_market(bytes) && bytes[0] == '%' && bytes[1] != '\0' &&
      bytes.substr(0, 200).find('\r') == std::string::npos)
    return {parse_matrix_market(bytes, origin)};
  if (is_zip(bytes)) return {at_place(origin, [&] { return parse_npz(bytes); })};
  if (is_petsc_matrix(bytes)) return at_place(origin, [&] { return parse_petsc_matrix(bytes); });
  if (is_petsc_vector(bytes)) fail("{}: this PETSc file starts with a vector, and not with a matrix", origin);
  if (is_npy(bytes))
    return {at_place(origin, [&] {
      const Array array = parse_npy(bytes);
      return from_dense(array.shape, array.values, array.imaginary);
    })};
  const PlainText text(bytes, origin);
  if (is_matrix_market(text.view())) return {parse_matrix_market(text.view(), origin)};
  if (starts_an_entry_list(text.view())) return parse_entry_list(text.view(), origin);
  const Array table = parse_text_table(text.view(), origin);
  // No operator has more rows than columns, so these are triplets too few to tell by themselves.
  if (table.shape[1] == 3 && table.shape[0] > 3) return parse_entry_list(text.view(), origin);
  return {at_place(origin, [&] { return from_dense(table.shape, table.values); })};
}

/// It may be complex.
Array table_in(std::string_view bytes, const std::string& origin) {
  if (is_npy(bytes)) return at_place(origin, [&] { return parse_npy(bytes); });
  if (!is_matrix_market(bytes) && !is_zip(bytes) && !is_petsc_matrix(bytes))
    return parse_text_table(PlainText(bytes, origin).view(), origin);
  const SparseMatrix matrix = matrix_in(bytes, origin).matrix;
  if (std::min(matrix.rows, matrix.columns) > 3)
    fail("{}: a matrix of {} by {} is no vector, and no list of points", origin, matrix.rows, matrix.columns);
  Array table{{static_cast<std::size_t>(matrix.rows), static_cast<std::size_t>(matrix.columns)}};
  table.values.resize(table.shape[0] * table.shape[1]);
  table.imaginary.resize(matrix.is_complex() ? table.values.size() : 0);
  for (int row = 0; row < matrix.rows; ++row)
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      table.values[row * table.shape[1] + matrix.indices[k]] = matrix.values[k];
      if (matrix.is_complex())
        table.imaginary[row * table.shape[1] + matrix.indices[k]] = matrix.imaginary[k];
    }
  return table;
}

/// hypre prints each rank's first and last index, and then `index value`. Empty for any other table.
std::optional<Array> hypre_vector(const Array& table) {
  if (table.shape.size() != 2 || table.shape[1] != 2 || !(table.values[0] == 0 || table.values[0] == 1))
    return std::nullopt;
  Array vector;
  double next = table.values[0];
  double last = next - 1;
  for (std::size_t i = 0; i < table.values.size(); i += 2) {
    if (table.values[i] != next) return std::nullopt;
    if (next > last) {
      last = table.values[i + 1];
      continue;
    }
    vector.values.push_back(table.values[i + 1]);
    ++next;
  }
  vector.shape = {vector.values.size()};
  return next == last + 1 && !vector.values.empty() ? std::optional(vector) : std::nullopt;
}

Array data_in(std::string_view bytes, const std::string& origin) {
  if (is_petsc_vector(bytes) || is_petsc_matrix(bytes))
    return at_place(origin, [&] { return parse_petsc_vector(bytes); });
  Array table = table_in(bytes, origin);
  if (is_npy(bytes)) return table;
  if (std::min(table.shape[0], table.shape[1]) == 1) table.shape = {table.values.size()};
  return hypre_vector(table).value_or(std::move(table));
}

constexpr std::size_t rank_digits = 5;

bool has_rank(const std::string& path) {
  return path.size() > rank_digits && path[path.size() - rank_digits - 1] == '.' &&
         std::all_of(path.end() - rank_digits, path.end(), is_digit);
}

}  // namespace

bool is_matrix_file(std::string_view start) {
  return is_matrix_market(start) || is_gzip(start) || is_zip(start) || is_petsc_matrix(start) ||
         is_petsc_vector(start) || conversion_advice(start) || starts_an_entry_list(start);
}

MatrixFile parse_matrix(std::string_view bytes, const std::string& origin) {
  return unzipped(bytes, origin, matrix_in);
}

Array parse_table(std::string_view bytes, const std::string& origin) {
  Array table = unzipped(bytes, origin, table_in);
  if (table.shape.size() > 2) fail("{}: an array of shape {} is no table", origin, shape_text(table.shape));
  if (table.has_imaginary_parts()) fail("{}: this table must be real", origin);
  table.shape.resize(2, 1);
  return table;
}

Array parse_data(std::string_view bytes, const std::string& origin) {
  return unzipped(bytes, origin, data_in);
}

std::string rank_file(const std::string& path, int rank) {
  return fmt::format("{}.{:0{}}", has_rank(path) ? path.substr(0, path.size() - rank_digits - 1) : path, rank,
                     rank_digits);
}

std::string first_rank_file(const std::string& path) {
  if ((path_exists(path) && !has_rank(path)) || !path_exists(rank_file(path, 0))) return path;
  // Other programs number their time steps in this way, but start no file with four indices or two.
  const std::string start = file_start(rank_file(path, 0));
  TextLines lines(start);
  const bool starts_with_ranges = lines.next() &&
                                  lines.line().find_first_not_of("0123456789- \r") == lines.line().npos &&
                                  (lines.words().size() == 4 || lines.words().size() == 2);
  return starts_with_ranges ? rank_file(path, 0) : path;
}

std::string with_other_ranks(std::string bytes, const std::string& path) {
  if (!path.ends_with(".00000") || first_rank_file(rank_file(path, 1)) != path) return bytes;
  for (int rank = 1; path_exists(rank_file(path, rank)); ++rank) {
    if (!bytes.ends_with('\n')) bytes += '\n';
    require_memory(2.0 * static_cast<double>(bytes.size()), path);
    bytes += read_file(rank_file(path, rank), limits::matrix_file_bytes - bytes.size());
  }
  return bytes;
}

bool looks_assembled(std::string_view bytes) {
  try {
    const auto [shape, values, bits, imaginary] = parse_table(bytes, "");
    const std::size_t n = shape[0];
    for (std::size_t i = 0; i < values.size() && shape[1] == n; ++i) {
      const double diagonal = values[i / n * (n + 1)];
      if (i / n != i % n && !(std::abs(values[i]) < std::abs(diagonal) && diagonal * values[0] > 0))
        return false;
    }
    return n >= 3 && shape[1] == n;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace lfa::detail
