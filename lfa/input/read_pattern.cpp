#include "lfa/input/read_pattern.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/gallery/patterns.hpp"
#include "lfa/input/source.hpp"

namespace lfa::detail {
namespace {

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
    return pattern_where(dimension, reach, [&](const Offset& o) {
      return parts[0] == "box" || std::count(o.begin(), o.end(), 0) >= 2;
    });
  }
  if (!text.empty() && is_letter(text[0]) && text.find_first_of("./[{(") == std::string::npos &&
      !contains(text, "\n") && !path_exists(text))
    fail("no pattern named '{}'; give a point count, star:R, box:R or a mask", excerpt(text));
  const Source source = open_source("--pattern", text, {});
  const Stencil mask =
      in_dimension(parse_stencil(source.bytes, source.origin), dimension).evaluate({{"h", 1}});
  if (mask.entries().empty()) fail("the pattern has no points");
  return pattern_where(dimension, largest_radius(mask),
                       [&](const Offset& o) { return !mask.at(o).is_zero(); });
}

}  // namespace

Stencil read_pattern(const std::string& text, int dimension) {
  return within_limit(any_pattern(trim(text), dimension));
}

}  // namespace lfa::detail
