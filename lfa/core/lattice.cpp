#include "lfa/core/lattice.hpp"

#include <numeric>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {

Offset on_axes(int dimension, int value, int rest) {
  return {value, dimension > 1 ? value : rest, dimension > 2 ? value : rest};
}

Offset common_period(const Offset& a, const Offset& b) {
  return {std::lcm(a[0], b[0]), std::lcm(a[1], b[1]), std::lcm(a[2], b[2])};
}

std::vector<Offset> points_of(const Offset& box) {
  std::vector<Offset> points(volume(box));
  for (int i = 0; i < volume(box); ++i) points[i] = point_in(box, i);
  return points;
}

std::vector<Offset> offsets_within(const Offset& radius) {
  std::vector<Offset> offsets = points_of(plus(plus(radius, radius), unit_box));
  for (Offset& offset : offsets) offset = minus(offset, radius);
  return offsets;
}

std::string sizes_text(const Offset& sizes, int dimension) {
  std::string text = std::to_string(sizes[0]);
  for (int axis = 1; axis < dimension; ++axis) text += fmt::format("x{}", sizes[axis]);
  return text;
}

}  // namespace lfa::detail
