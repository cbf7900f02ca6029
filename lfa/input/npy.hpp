#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace lfa::detail {

/// A real NumPy array, in C order.
struct Array {
  std::vector<std::size_t> shape;
  std::vector<double> values;
  int bits = 64;  // of a floating-point element as it was stored
};

bool is_npy(std::string_view bytes);
/// Reads floats of 16, 32 and 64 bits, long double, and integers, of either byte order, in C or Fortran
/// order.
Array parse_npy(std::string_view bytes);
/// What precedes the doubles in a .npy file.
std::string npy_header(const std::vector<std::size_t>& shape);
std::string shape_text(const std::vector<std::size_t>& shape);

}  // namespace lfa::detail
