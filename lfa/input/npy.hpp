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
  bool single_precision = false;
};

bool is_npy(std::string_view bytes);
/// Reads floats and integers of either byte order, in C or Fortran order.
Array parse_npy(std::string_view bytes);
/// What precedes the doubles in a .npy file.
std::string npy_header(const std::vector<std::size_t>& shape);
std::string shape_text(const std::vector<std::size_t>& shape);

}  // namespace lfa::detail
