#include "lfa/gallery/patterns.hpp"

#include <algorithm>

#include "lfa/input/source.hpp"
#include "lfa/model/stencil_tools.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/files.hpp"
#include "lfa/support/text.hpp"

namespace lfa::detail {
namespace {

Stencil ones(int dimension, int reach, const std::function<bool(const Offset&)>& keep) {
  Stencil pattern(dimension);
  for (const Offset& offset : offsets_within(on_axes(dimension, reach, 0)))
    if (keep(offset)) pattern.add(offset, 1);
  return pattern;
}

int squared_length(const Offset& o) { return o[0] * o[0] + o[1] * o[1] + o[2] * o[2]; }

Stencil nearest_offsets(int dimension, int count) {
  if (dimension == 3 && count == 15)
    return ones(3, 1, [](const Offset& o) { return squared_length(o) != 2; });
  std::vector<int> lengths;
  for (const Offset& offset : offsets_within(on_axes(dimension, 4, 0)))
    lengths.push_back(squared_length(offset));
  std::sort(lengths.begin(), lengths.end());
  return ones(dimension, 4, [&](const Offset& o) { return squared_length(o) <= lengths[count - 1]; });
}

Stencil within_limit(Stencil pattern) {
  if (pattern.entries().size() > limits::pattern_points)
    fail("the pattern has {} points; the limit is {}", pattern.entries().size(), limits::pattern_points);
  return pattern;
}

Stencil any_pattern(const std::string& text, int dimension) {
  if (!text.empty() && std::all_of(text.begin(), text.end(), is_digit)) {
    std::vector<std::string> counts;
    for (const int count : pattern_counts(dimension)) {
      counts.push_back(std::to_string(count));
      if (counts.back() == text) return nearest_offsets(dimension, count);
    }
    fail("there is no {}-point pattern in {}D; choose from {}, star:R, box:R, or give a mask", excerpt(text),
         dimension, join(counts, ", "));
  }
  const auto parts = split(lowercase(text), ":");
  if (parts.size() == 2 && (parts[0] == "star" || parts[0] == "box")) {
    const int reach = read_integer("the radius of a pattern", parts[1], 0, limits::stencil_radius);
    return ones(dimension, reach,
                [&](const Offset& o) { return parts[0] == "box" || std::count(o.begin(), o.end(), 0) >= 2; });
  }
  if (!text.empty() && is_letter(text[0]) && text.find_first_of("./[{(") == std::string::npos &&
      !contains(text, "\n") && !path_exists(text))
    fail("no pattern named '{}'; give a point count, star:R, box:R or a mask", excerpt(text));
  const Source source = open_source("--pattern", text, {});
  const Stencil mask =
      in_dimension(parse_stencil(source.bytes, source.origin), dimension).evaluate({{"h", 1}});
  if (mask.entries().empty()) fail("the pattern has no points");
  return ones(dimension, largest_radius(mask), [&](const Offset& o) { return !mask.at(o).is_zero(); });
}

}  // namespace

std::vector<int> pattern_counts(int dimension) {
  if (dimension == 1) return {1, 3, 5, 7, 9};
  if (dimension == 2) return {1, 5, 9, 13, 21, 25, 29, 37, 45};
  return {1, 7, 15, 19, 27, 33, 57};
}

Stencil read_pattern(const std::string& text, int dimension) {
  return within_limit(any_pattern(trim(text), dimension));
}

Stencil pattern_of(const SystemStencil& stencil) {
  Stencil pattern = Stencil::identity(stencil.dimension());
  for (const Stencil& block : stencil.blocks())
    for (const Offset& offset : support(block)) pattern.add(offset, 1 - pattern.at(offset));
  return pattern;
}

Stencil pattern_or_own(const std::string& text, const SystemStencil& op) {
  return text.empty() ? within_limit(pattern_of(op)) : read_pattern(text, op.dimension());
}

}  // namespace lfa::detail
