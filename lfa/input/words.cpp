#include "lfa/input/words.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/expression.hpp"

namespace lfa::detail {
namespace {

std::vector<Rational> read_values(const std::string& name, const std::string& text) {
  std::vector<Rational> values;
  for (const std::string& item : split(text, ",")) {
    const auto colon = item.find(':');
    Variables single;
    std::map<std::string, Range> ranges;
    read_value_or_range(name, item.substr(0, colon), single, ranges);
    const int count = colon == std::string::npos
                          ? 11
                          : read_integer("the count of a sweep", item.substr(colon + 1), 2, limits::analyses);
    if (ranges.empty()) values.push_back(single[name]);
    for (int i = 0; !ranges.empty() && i < count; ++i)
      values.push_back(ranges[name].low + (ranges[name].high - ranges[name].low) * Rational(i, count - 1));
  }
  return values;
}

}  // namespace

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

int read_axis(std::string_view text, int dimension) {
  const int axis = static_cast<int>(find_name("axis", text, {"x", "y", "z"}));
  if (axis >= dimension) fail("there is no axis {} in {}D", text, dimension);
  return axis;
}

Offset read_coarsening(const std::string& text, int dimension) {
  const Offset coarsening = read_sizes("--coarsening", text, dimension, 1, limits::coarsening);
  if (coarsening == unit_box) fail("--coarsening {} coarsens no axis", text);
  return coarsening;
}

Mesh read_mesh(const std::string& text, int dimension, const std::string& option) {
  const std::vector<std::string> sizes = split(text, ",");
  if (sizes.size() != 1 && static_cast<int>(sizes.size()) != dimension)
    fail("{} '{}' has {} sizes, but the operator is {}D", option, excerpt(text), sizes.size(), dimension);
  Mesh h;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    h[axis] = read_number(option, sizes[axis < sizes.size() ? axis : 0]);
    if (h[axis].to_double() < 1e-12 || h[axis].to_double() > 1e12)
      fail("{} must be from 1e-12 to 1e12, not {}", option, excerpt(text));
  }
  return h;
}

Offset read_intervals(std::string_view what, std::string_view text, int dimension) {
  return times(read_sizes(what, text, dimension, 2, 1 << 28), on_axes(dimension, 1, 0));
}

bool read_objective(const std::string& text, bool otherwise) {
  return text.empty() ? otherwise : find_name("objective", text, {"smoothing", "two-grid"}) == 1;
}

void read_value_or_range(const std::string& name, const std::string& text, Variables& values,
                         std::map<std::string, Range>& ranges) {
  const auto read = [&](const std::string& part) {
    // With pi standing for 180, radians come out as exact degrees.
    return read_number(name, part, name == "angle" ? Variables{{"pi", 180}} : Variables{});
  };
  const auto ends = split(text, "..");
  if (ends.size() > 2) fail("{}: '{}' is neither a number nor a range LOW..HIGH", name, excerpt(text));
  const Range range{read(ends.front()), read(ends.back())};
  if (range.low > range.high) fail("{}: the range {} runs backwards", name, excerpt(text));
  values[name] = (range.low + range.high) / 2;
  if (range.low < range.high) ranges[name] = range;
}

std::pair<std::string, std::vector<Rational>> read_sweep(const std::string& text) {
  const auto equals = text.find('=');
  if (equals == std::string::npos)
    fail("--sweep '{}': expected NAME=LOW..HIGH:COUNT or NAME=A,B,C", excerpt(text));
  const std::string name = trim(text.substr(0, equals));
  return {name, read_values(name, text.substr(equals + 1))};
}

}  // namespace lfa::detail
