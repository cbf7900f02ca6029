#include "lfa/model/lattice.hpp"

#include <numeric>

#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"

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

Offset read_sizes(std::string_view what, std::string_view text, int dimension, int least, int most) {
  const auto parts = split(replace_all(lowercase(text), "×", "x"), "x");
  const int count = static_cast<int>(parts.size());
  if (count != 1 && count != dimension)
    fail("{} '{}' has {} axes, but the operator is {}D", what, excerpt(text), count, dimension);
  Offset sizes = unit_box;
  for (int axis = 0; axis < dimension; ++axis)
    sizes[axis] = read_integer(what, parts[count == 1 ? 0 : axis], least, most);
  return sizes;
}

std::string sizes_text(const Offset& sizes, int dimension) {
  std::string text = std::to_string(sizes[0]);
  for (int axis = 1; axis < dimension; ++axis) text += fmt::format("x{}", sizes[axis]);
  return text;
}

int read_axis(std::string_view text, int dimension) {
  const int axis = static_cast<int>(find_name("axis", text, {"x", "y", "z"}));
  if (axis >= dimension) fail("there is no axis {} in {}D", text, dimension);
  return axis;
}

}  // namespace lfa::detail
