#include "lfa/core/symmetry.hpp"

#include <algorithm>
#include <set>

namespace lfa::detail {

Group cube_group(int dimension, const Offset& sizes) {
  Group group;
  Symmetry g;
  do {
    if (g.permute(sizes) != sizes) continue;
    for (const Offset& flip : points_of(on_axes(dimension, 2, 1))) {
      g.sign = minus(unit_box, plus(flip, flip));
      group.push_back(g);
    }
  } while (std::next_permutation(g.source.begin(), g.source.begin() + dimension));
  return group;
}

Stencil moved(const Stencil& stencil, const Symmetry& g) {
  Stencil result(stencil.dimension());
  for (const auto& [offset, value] : stencil.entries()) result.add(g(offset), value);
  return result;
}

Group stabilizer(Group group, const Stencil& stencil) {
  std::erase_if(group, [&](const Symmetry& g) {
    return std::any_of(stencil.entries().begin(), stencil.entries().end(),
                       [&](const auto& entry) { return stencil.at(g(entry.first)) != entry.second; });
  });
  return group;
}

Group with_conjugation(Group group, int dimension) {
  for (std::size_t i = 0, count = group.size(); i < count; ++i) {
    const Symmetry opposite{group[i].source, times(group[i].sign, on_axes(dimension, -1, 1))};
    if (std::find(group.begin(), group.end(), opposite) == group.end()) group.push_back(opposite);
  }
  return group;
}

std::vector<Stencil> orbit_basis(int dimension, std::vector<Offset> offsets, const Group& group) {
  const auto length = [](const Offset& o) { return o[0] * o[0] + o[1] * o[1] + o[2] * o[2]; };
  std::sort(offsets.begin(), offsets.end(), [&](const Offset& a, const Offset& b) {
    return length(a) != length(b) ? length(a) < length(b) : b < a;
  });
  std::vector<Stencil> basis;
  std::set<Offset> seen;
  for (const Offset& offset : offsets) {
    if (seen.contains(offset)) continue;
    Stencil& orbit = basis.emplace_back(dimension);
    for (const Symmetry& g : group)
      if (seen.insert(g(offset)).second) orbit.add(g(offset), 1);
  }
  return basis;
}

}  // namespace lfa::detail
