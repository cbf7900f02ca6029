#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace lfa::detail {

/// A NumPy array, in C order.
struct Array {
  std::vector<std::size_t> shape;
  std::vector<double> values;
  int bits = 64;                  // of a floating-point element as it was stored
  std::vector<double> imaginary;  // empty for a real array

  bool has_imaginary_parts() const { return std::ranges::count(imaginary, 0) != std::ssize(imaginary); }
};

}  // namespace lfa::detail
