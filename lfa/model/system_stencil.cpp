#include "lfa/model/system_stencil.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"

namespace lfa::detail {
namespace {

/// The same operator with the shortest period that describes it.
SystemStencil shortest(SystemStencil a) {
  for (int axis = 0; axis < a.dimension(); ++axis) {
    const auto places = a.places();
    for (int length = 1; length < a.period()[axis]; ++length) {
      Offset step{};
      step[axis] = length;
      const auto repeats = [&](const auto& p) {
        return a.at(p) == a.at(plus(p.point, step), p.row, p.column);
      };
      if (a.period()[axis] % length != 0 || !std::all_of(places.begin(), places.end(), repeats)) continue;
      Offset period = a.period();
      period[axis] = length;
      SystemStencil smaller(a.dimension(), a.rows(), a.columns(), period);
      for (const auto& place : smaller.places()) smaller.at(place) = a.at(place);
      a = smaller;
    }
  }
  return a;
}

}  // namespace

SystemStencil::SystemStencil(int dimension, int rows, int columns, const Offset& period)
    : rows_(rows), columns_(columns), period_(period) {
  const double size = 1.0 * period[0] * period[1] * period[2] * std::max(rows, columns);
  if (size > limits::applied_symbol_rows || size / std::max(rows, columns) > limits::symbol_rows)
    fail("a period of {} with {} field(s) needs a symbol of {} rows; the limit is {}",
         sizes_text(period, dimension), std::max(rows, columns), static_cast<long>(size),
         size > limits::applied_symbol_rows ? limits::applied_symbol_rows : limits::symbol_rows);
  blocks_.assign(static_cast<std::size_t>(volume(period)) * rows * columns, Stencil(dimension));
}

SystemStencil::SystemStencil(const Stencil& scalar)
    : rows_(1), columns_(1), period_(unit_box), blocks_{scalar} {}

SystemStencil SystemStencil::repeated(const Stencil& scalar, int fields) {
  SystemStencil result(scalar.dimension(), fields, fields);
  for (int field = 0; field < fields; ++field) result.at({}, field, field) = scalar;
  return result;
}

std::vector<SystemStencil::Place> SystemStencil::places() const {
  std::vector<Place> result;
  for (const Offset& point : points_of(period_))
    for (int row = 0; row < rows_; ++row)
      for (int column = 0; column < columns_; ++column) result.push_back({point, row, column});
  return result;
}

SystemStencil sum(const SystemStencil& a, const SystemStencil& b) {
  SystemStencil result(a.dimension(), a.rows(), a.columns(), common_period(a.period(), b.period()));
  for (const auto& place : result.places()) result.at(place) = a.at(place) + b.at(place);
  return shortest(result);
}

SystemStencil scaled(const Rational& factor, SystemStencil a) {
  for (const auto& place : a.places()) a.at(place) = factor * a.at(place);
  return a;
}

SystemStencil product(const SystemStencil& a, const SystemStencil& b, const Offset& coarsening) {
  const Offset period = common_period(common_period(a.period(), b.period()), coarsening);
  SystemStencil result(a.dimension(), a.rows(), b.columns(), divide(period, coarsening));
  for (const auto& place : result.places()) {
    const Offset point = times(place.point, coarsening);
    for (int middle = 0; middle < a.columns(); ++middle)
      for (const auto& [outer, left] : a.at(point, place.row, middle).entries())
        for (const auto& [inner, right] : b.at(plus(point, outer), middle, place.column).entries())
          if (index_in(coarsening, plus(outer, inner)) == 0)
            result.at(place).add(divide(plus(outer, inner), coarsening), left * right);
  }
  const Offset reach = radius(result);
  if (std::max({reach[0], reach[1], reach[2]}) > 2 * limits::stencil_radius)
    fail("a product of stencils reaches further than the limit of {} points", 2 * limits::stencil_radius);
  return shortest(result);
}

SystemStencil transposed(const SystemStencil& a) {
  SystemStencil result(a.dimension(), a.columns(), a.rows(), a.period());
  for (const auto& place : a.places())
    for (const auto& [offset, value] : a.at(place).entries())
      result.at(plus(place.point, offset), place.column, place.row).add(minus({}, offset), value);
  return result;
}

Offset radius(const SystemStencil& a) {
  Offset result{};
  for (const Stencil& block : a.blocks()) {
    const Offset reach = radius(block);
    for (int axis = 0; axis < 3; ++axis) result[axis] = std::max(result[axis], reach[axis]);
  }
  return result;
}

std::optional<Rational> ratio(const SystemStencil& a, const SystemStencil& b) {
  if (a.period() != b.period()) return std::nullopt;
  for (const auto& place : b.places()) {
    if (b.at(place).entries().empty()) continue;
    const auto factor = ratio(a.at(place), b.at(place));
    return factor && scaled(*factor, b) == a ? factor : std::nullopt;
  }
  return std::nullopt;
}

SystemStencil weighted(const SystemStencil& a, const Offset& period, const EntryWeight& weight) {
  SystemStencil result(a.dimension(), a.rows(), a.columns(), common_period(a.period(), period));
  for (const auto& place : result.places())
    for (const auto& [offset, value] : a.at(place).entries())
      result.at(place).add(offset, weight(place, offset) * value);
  return shortest(result);
}

SystemStencil field_block(const SystemStencil& a, int row, int column) {
  SystemStencil result(a.dimension(), 1, 1, a.period());
  for (const auto& place : result.places()) result.at(place) = a.at(place.point, row, column);
  return shortest(result);
}

void add_block(SystemStencil& target, int row, int column, const SystemStencil& block) {
  SystemStencil placed(target.dimension(), target.rows(), target.columns(), block.period());
  for (const auto& place : block.places())
    placed.at(place.point, row + place.row, column + place.column) = block.at(place);
  target = sum(target, placed);
}

}  // namespace lfa::detail
