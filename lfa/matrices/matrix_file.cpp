#include "lfa/matrices/matrix_file.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/matrices/formats.hpp"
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

SparseMatrix parse_unzipped(std::string_view bytes, const std::string& origin) {
  if (is_matrix_market(bytes) && bytes[0] == '%' && bytes[1] != '\0' &&
      bytes.substr(0, 200).find('\r') == std::string::npos)
    return parse_matrix_market(bytes, origin);
  if (is_zip(bytes)) return at_place(origin, [&] { return parse_npz(bytes); });
  if (is_petsc_matrix(bytes)) return at_place(origin, [&] { return parse_petsc_matrix(bytes); });
  if (is_npy(bytes))
    return at_place(origin, [&] {
      const NpyParts parts = split_npy(bytes);
      std::vector<double> imaginary;
      const std::vector<double> values = npy_numbers(parts, &imaginary);
      return from_dense(parts.shape, values, imaginary);
    });
  const std::string text = at_place(origin, [&] { return decode_text(bytes); });
  if (is_matrix_market(text)) return parse_matrix_market(text, origin);
  const Array table = parse_text_table(text, origin);
  return at_place(origin, [&] { return from_dense(table.shape, table.values); });
}

}  // namespace

bool is_matrix_file(std::string_view start) {
  return is_matrix_market(start) || is_gzip(start) || is_zip(start) || is_petsc_matrix(start);
}

SparseMatrix parse_matrix(std::string_view bytes, const std::string& origin) {
  if (!is_gzip(bytes)) return parse_unzipped(bytes, origin);
  return parse_unzipped(at_place(origin, [&] { return inflated(bytes, false); }), origin);
}

Array parse_table(std::string_view bytes, const std::string& origin) {
  const std::string unzipped = is_gzip(bytes) ? at_place(origin, [&] { return inflated(bytes, false); }) : "";
  if (is_gzip(bytes)) bytes = unzipped;
  if (is_npy(bytes)) {
    Array array = at_place(origin, [&] { return parse_npy(bytes); });
    if (array.shape.size() > 2) fail("{}: an array of shape {} is no table", origin, shape_text(array.shape));
    array.shape.resize(2, 1);
    return array;
  }
  if (!is_matrix_file(bytes))
    return parse_text_table(at_place(origin, [&] { return decode_text(bytes); }), origin);
  const SparseMatrix matrix = parse_unzipped(bytes, origin);
  if (std::min(matrix.rows, matrix.columns) > 3)
    fail("{}: a matrix of {} by {} is no list of points", origin, matrix.rows, matrix.columns);
  Array table{{static_cast<std::size_t>(matrix.rows), static_cast<std::size_t>(matrix.columns)}};
  for (int row = 0; row < matrix.rows; ++row)
    for (int column = 0; column < matrix.columns; ++column) table.values.push_back(matrix.at(row, column));
  return table;
}

bool looks_assembled(std::string_view bytes) {
  try {
    const auto [shape, values, bits] = parse_table(bytes, "");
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
