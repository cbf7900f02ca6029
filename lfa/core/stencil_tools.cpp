#include "lfa/core/stencil_tools.hpp"

#include <algorithm>
#include <cstdlib>

namespace lfa::detail {

Offset radius(const Stencil& stencil) {
  Offset result{};
  for (const auto& [offset, value] : stencil.entries())
    for (int axis = 0; axis < 3; ++axis) result[axis] = std::max(result[axis], std::abs(offset[axis]));
  return result;
}

int largest_radius(const Stencil& stencil) {
  const Offset r = radius(stencil);
  return std::max({r[0], r[1], r[2]});
}

Rational row_sum(const Stencil& stencil) {
  Rational sum;
  for (const auto& [offset, value] : stencil.entries()) sum += value;
  return sum;
}

Rational largest_entry(const Stencil& stencil) {
  Rational largest;
  for (const auto& [offset, value] : stencil.entries()) largest = std::max(largest, magnitude(value));
  return largest;
}

Stencil transposed(const Stencil& stencil) {
  Stencil result(stencil.dimension());
  for (const auto& [offset, value] : stencil.entries()) result.add(minus({}, offset), value);
  return result;
}

bool is_symmetric(const Stencil& stencil) { return stencil == transposed(stencil); }

bool is_even(const Stencil& stencil, int axis) {
  return std::all_of(stencil.entries().begin(), stencil.entries().end(), [&](const auto& entry) {
    Offset mirror = entry.first;
    mirror[axis] = -mirror[axis];
    return stencil.at(mirror) == entry.second;
  });
}

bool is_even_box(const Stencil& stencil) {
  return largest_radius(stencil) <= 1 && is_even(stencil, 0) && is_even(stencil, 1) && is_even(stencil, 2);
}

Stencil filtered(const Stencil& stencil, const std::function<bool(const Offset&)>& keep) {
  Stencil result(stencil.dimension());
  for (const auto& [offset, value] : stencil.entries())
    if (keep(offset)) result.add(offset, value);
  return result;
}

std::vector<Offset> support(const Stencil& stencil) {
  std::vector<Offset> offsets;
  for (const auto& [offset, value] : stencil.entries()) offsets.push_back(offset);
  return offsets;
}

Stencil single_entry(int dimension, const Offset& offset, const Rational& value) {
  Stencil result(dimension);
  result.add(offset, value);
  return result;
}

Stencil along_axis(int dimension, int axis, int first, const std::vector<Rational>& weights) {
  Stencil result(dimension);
  Offset offset{};
  offset[axis] = first;
  for (const Rational& weight : weights) {
    result.add(offset, weight);
    ++offset[axis];
  }
  return result;
}

std::optional<Rational> ratio(const Stencil& a, const Stencil& b) {
  if (b.entries().empty()) return std::nullopt;
  const auto& [offset, value] = *b.entries().begin();
  const Rational factor = a.at(offset) / value;
  return factor * b == a ? std::optional(factor) : std::nullopt;
}

Rational integer_unit(const Stencil& stencil) {
  Rational unit;
  for (const auto& [offset, value] : stencil.entries()) unit = common_divisor(unit, value);
  if (unit.is_zero()) return 1;
  return stencil.at({}).sign() < 0 ? -unit : unit;
}

std::vector<Offset> derivatives_of_order(int dimension, int order) {
  std::vector<Offset> all = points_of(on_axes(dimension, order + 1, 1));
  std::erase_if(all, [&](const Offset& p) { return p[0] + p[1] + p[2] != order; });
  return all;
}

Rational moment(const Stencil& stencil, const Offset& p) {
  Rational sum;
  for (const auto& [o, value] : stencil.entries())
    sum += value * power(o[0], p[0]) * power(o[1], p[1]) * power(o[2], p[2]);
  return sum;
}

std::array<Rational, 3> axis_strengths(const Stencil& stencil) {
  return {magnitude(moment(stencil, {2, 0, 0})), magnitude(moment(stencil, {0, 2, 0})),
          magnitude(moment(stencil, {0, 0, 2}))};
}

Order differential_order(const Stencil& stencil) {
  if (!row_sum(stencil).is_zero()) return {std::nullopt, "its row sum is not zero"};
  const Offset reach = radius(stencil);
  for (int order = 1; order <= 2 * (reach[0] + reach[1] + reach[2]); ++order) {
    for (const Offset& p : derivatives_of_order(stencil.dimension(), order)) {
      if (moment(stencil, p).is_zero()) continue;
      if (order % 2 == 1 && !(stencil + transposed(stencil)).entries().empty())
        return {std::nullopt, "it mixes convection with diffusion"};
      return {order, ""};
    }
  }
  return {std::nullopt, "it is zero"};
}

Layout layout(const Stencil& stencil, const std::function<std::string(const Rational&)>& write) {
  Offset r = radius(stencil);
  // The last axis keeps three places, so that the dimension can be read back.
  r[stencil.dimension() - 1] = std::max(r[stencil.dimension() - 1], stencil.entries().size() > 1 ? 1 : 0);
  Layout planes;
  for (int z = -r[2]; z <= r[2]; ++z) {
    auto& rows = planes.emplace_back();
    for (int y = r[1]; y >= -r[1]; --y) {
      auto& cells = rows.emplace_back();
      for (int x = -r[0]; x <= r[0]; ++x) cells.push_back(write(stencil.at({x, y, z})));
    }
  }
  return planes;
}

}  // namespace lfa::detail
