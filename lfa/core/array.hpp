#pragma once

#include <cstddef>
#include <vector>

namespace lfa::detail {

/// A real NumPy array, in C order.
struct Array {
  std::vector<std::size_t> shape;
  std::vector<double> values;
  int bits = 64;  // of a floating-point element as it was stored
};

}  // namespace lfa::detail
