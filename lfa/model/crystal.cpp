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
  for (int axis = 0; axis < 3; ++axis) shift[axis] = is_integer(unknowns[unknown].position[axis]) ? 0 : 1;
  return shift;
}

Crystal complex_crystal(const Crystal& real) {
  Crystal crystal{real.dimension, real.spacing, {}, real.is_element, true};
  for (const Unknown& unknown : real.unknowns)
    for (const char* part : {"re", "im"})
      crystal.unknowns.push_back(
          {real.size() == 1 ? part : unknown.name + "_" + part, unknown.position, unknown.direction});
  return crystal;
}

Crystal crystal_of(const Grid& grid) {
  Crystal crystal{grid.dimension, grid.spacing, {}};
  for (const std::string& field : grid.fields) crystal.unknowns.push_back({field});
  return crystal;
}

}  // namespace lfa::detail
