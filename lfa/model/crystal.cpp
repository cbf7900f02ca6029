#include "lfa/model/crystal.hpp"

#include <algorithm>

namespace lfa::detail {

std::vector<std::string> Crystal::names() const {
  std::vector<std::string> result(unknowns.size());
  std::transform(unknowns.begin(), unknowns.end(), result.begin(),
                 [](const Unknown& unknown) { return unknown.name; });
  return result;
}

bool Crystal::is_collocated() const {
  return std::all_of(unknowns.begin(), unknowns.end(),
                     [&](const Unknown& unknown) { return unknown.position == unknowns[0].position; });
}

Offset Crystal::half_shift(int unknown) const {
  Offset shift{};
  for (int axis = 0; axis < 3; ++axis) shift[axis] = 2 * unknowns[unknown].position[axis] == 1 ? 1 : 0;
  return shift;
}

Crystal crystal_of(const Grid& grid) {
  Crystal crystal{grid.dimension, grid.spacing, {}};
  for (const std::string& field : grid.fields) crystal.unknowns.push_back({field});
  return crystal;
}

}  // namespace lfa::detail
