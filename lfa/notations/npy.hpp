#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "lfa/core/array.hpp"

namespace lfa::detail {

bool is_npy(std::string_view bytes);
/// Reads floats of 16, 32 and 64 bits, long double, and integers, of either byte order, in C or Fortran
/// order.
Array parse_npy(std::string_view bytes);
/// What precedes the doubles in a .npy file.
std::string npy_header(const std::vector<std::size_t>& shape);
std::string shape_text(const std::vector<std::size_t>& shape);

}  // namespace lfa::detail
