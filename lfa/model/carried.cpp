#include "lfa/model/carried.hpp"

#include <algorithm>

namespace lfa::detail {
namespace {

std::vector<Offset> steps_to(const Offset& offset) {
  std::vector<Offset> steps;
  for (int axis = 0; axis < 3; ++axis)
    if (offset[axis] != 0) steps.emplace_back()[axis] = offset[axis];
  std::sort(steps.begin(), steps.end());
  return steps;
}

Rational path_product(const Offset& offset, const Stencil& op) {
  Rational product = 1 / op.at({});
  for (const Offset& step : steps_to(offset)) product *= op.at(step) / op.at({});
  return product;
}

}  // namespace

bool is_cross(const Stencil& op) {
  const std::vector<Offset> offsets = support(op);
  return offsets.size() == 2UL * op.dimension() + 1 &&
         std::all_of(offsets.begin(), offsets.end(),
                     [](const Offset& o) { return o[0] * o[0] + o[1] * o[1] + o[2] * o[2] <= 1; });
}

std::vector<CarriedTerm> paths_to(const Offset& offset, const Rational& value, const Stencil& reference) {
  std::vector<Offset> steps = steps_to(offset);
  const int orders = std::array{1, 1, 2, 6}[steps.size()];
  const double factor = (value / path_product(offset, reference) / orders).to_double();
  std::vector<CarriedTerm> paths;
  do paths.push_back({steps, factor});
  while (std::next_permutation(steps.begin(), steps.end()));
  return paths;
}

Stencil carried_over(const Stencil& smoother, const Stencil& reference, const Stencil& op) {
  Stencil result(smoother.dimension());
  for (const auto& [offset, value] : smoother.entries())
    result.add(offset, value * path_product(offset, op) / path_product(offset, reference));
  return result;
}

}  // namespace lfa::detail
