#pragma once

#include <algorithm>

#include "lfa/core/symmetry.hpp"

/// Where a symmetry is dear to test, only these few are tested, and the group is built from those that hold.
namespace lfa::detail {

/// The identity, then the reflections of one axis and the swaps of two that are in `all`.
inline Group generators_in(const Group& all) {
  Group generators{Symmetry{}};
  std::copy_if(all.begin(), all.end(), std::back_inserter(generators), [](const Symmetry& g) {
    const auto flips = std::count(g.sign.begin(), g.sign.end(), -1);
    const int kept = (g.source[0] == 0) + (g.source[1] == 1) + (g.source[2] == 2);
    return (kept == 3 && flips == 1) || (kept == 1 && flips == 0);
  });
  return generators;
}

inline Group generated_by(const Group& generators, const Group& all) {
  Group group{Symmetry{}};
  for (std::size_t k = 0; k < group.size(); ++k)
    for (const Symmetry& g : generators) {
      const Offset image = g(group[k](Offset{1, 2, 3}));
      const Symmetry& next = *std::find_if(all.begin(), all.end(), [&](const Symmetry& one) {
        return one(Offset{1, 2, 3}) == image;
      });
      if (std::find(group.begin(), group.end(), next) == group.end()) group.push_back(next);
    }
  return group;
}

}  // namespace lfa::detail
