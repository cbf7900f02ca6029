#include "lfa/gallery/patterns.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/stencil_tools.hpp"

namespace lfa::detail {
namespace {

int squared_length(const Offset& o) { return o[0] * o[0] + o[1] * o[1] + o[2] * o[2]; }

}  // namespace

Stencil pattern_where(int dimension, int reach, const std::function<bool(const Offset&)>& keep) {
  Stencil pattern(dimension);
  for (const Offset& offset : offsets_within(on_axes(dimension, reach, 0)))
    if (keep(offset)) pattern.add(offset, 1);
  return pattern;
}

Stencil nearest_offsets(int dimension, int count) {
  if (dimension == 3 && count == 15)
    return pattern_where(3, 1, [](const Offset& o) { return squared_length(o) != 2; });
  std::vector<int> lengths;
  for (const Offset& offset : offsets_within(on_axes(dimension, 4, 0)))
    lengths.push_back(squared_length(offset));
  std::sort(lengths.begin(), lengths.end());
  return pattern_where(dimension, 4,
                       [&](const Offset& o) { return squared_length(o) <= lengths[count - 1]; });
}

Stencil within_limit(Stencil pattern) {
  if (pattern.entries().size() > limits::pattern_points)
    fail("the pattern has {} points; the limit is {}", pattern.entries().size(), limits::pattern_points);
  return pattern;
}

Stencil pattern_or_own(const std::optional<Stencil>& pattern, const SystemStencil& op) {
  return pattern ? *pattern : within_limit(pattern_of(op));
}

std::vector<int> pattern_counts(int dimension) {
  if (dimension == 1) return {1, 3, 5, 7, 9};
  if (dimension == 2) return {1, 5, 9, 13, 21, 25, 29, 37, 45};
  return {1, 7, 15, 19, 27, 33, 57};
}

Stencil pattern_of(const SystemStencil& stencil) {
  Stencil pattern = Stencil::identity(stencil.dimension());
  for (const Stencil& block : stencil.blocks())
    for (const Offset& offset : support(block)) pattern.add(offset, 1 - pattern.at(offset));
  return pattern;
}

}  // namespace lfa::detail
