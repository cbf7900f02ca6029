#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "lfa/core/array.hpp"

namespace lfa::detail {

bool is_npy(std::string_view bytes);
/// Reads floats of 16, 32 and 64 bits, long double, complex numbers and integers, of either byte order, in C
/// or Fortran order.
Array parse_npy(std::string_view bytes);
/// Any array of a .npy file, before its numbers are read. It points into the file's bytes.
struct NpyParts {
  std::string_view type;  // "<f8"
  std::vector<std::size_t> shape;
  bool fortran = false;
  std::string_view data;
};
NpyParts split_npy(std::string_view bytes);
/// How long a file that starts like this can be, by its shape.
std::size_t longest_npy(std::string_view start);
/// In C order. Complex numbers are refused unless there is a place for their imaginary parts.
std::vector<double> npy_numbers(const NpyParts& parts, std::vector<double>* imaginary = nullptr);
/// Fails on any but whole numbers from `least` to `most`.
std::vector<int> npy_integers(const NpyParts& parts, int least, int most);

/// Of up to eight bytes.
std::uint64_t unsigned_value(std::string_view bytes, bool big_endian);

/// What precedes the doubles in a .npy file.
std::string npy_header(const std::vector<std::size_t>& shape);
std::string shape_text(const std::vector<std::size_t>& shape);

}  // namespace lfa::detail
