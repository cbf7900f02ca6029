#include "lfa/model/operator.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"

namespace lfa {

using namespace detail;

namespace {

int field_count(const Grid& grid) { return static_cast<int>(grid.fields.size()); }

/// The entries for which `keep` holds, given their offset and how their column compares with their row.
Operator part(const Operator& a, const char* name, bool (*keep)(const Offset&, int)) {
  const auto weight = [&](const SystemStencil::Place& p, const Offset& o) {
    return Rational(keep(o, p.column - p.row) ? 1 : 0);
  };
  return stencil_operator(weighted(explicit_stencil(a, name), unit_box, weight), a.input(), a.output());
}

Operator checkerboard(const Grid& grid, int parity) {
  const Colouring colour{on_axes(grid.dimension, 2, 1), {parity, 0, 0}, true};
  return stencil_operator(colour_mask(colour, unit_box, grid.dimension, field_count(grid)), grid);
}

}  // namespace

Operator::Operator(const Stencil& stencil, const Grid& grid) {
  require_range("the number of fields", field_count(grid), 1, limits::cell_unknowns);
  *this = stencil_operator(SystemStencil::repeated(stencil, field_count(grid)), grid);
}

Operator identity(const Grid& grid) { return {Stencil::identity(grid.dimension), grid}; }

Operator periodic(const std::vector<Stencil>& stencils, const Offset& period, const Grid& grid) {
  for (int axis = 0; axis < 3; ++axis)
    require_range("a period", period[axis], 1, axis < grid.dimension ? limits::symbol_rows : 1);
  if (static_cast<int>(stencils.size()) != volume(period))
    fail("a period of {} needs {} stencils, not {}", sizes_text(period, grid.dimension), volume(period),
         stencils.size());
  SystemStencil system(grid.dimension, field_count(grid), field_count(grid), period);
  for (const auto& place : system.places())
    if (place.row == place.column)
      system.at(place) = system.at(place) + stencils[index_in(period, place.point)];
  return stencil_operator(system, grid);
}

Operator block(const std::vector<std::vector<Operator>>& blocks, const std::vector<std::string>& fields) {
  const int count = static_cast<int>(fields.size());
  require_range("the number of fields", count, 1, limits::fields);
  if (blocks.size() != fields.size())
    fail("{} fields need {} rows of blocks, not {}", count, count, blocks.size());
  const auto pick = [&](const Grid& scalar, int field) {
    if (field_count(scalar) != 1) fail("a block must act on one field, not on {}", join(scalar.fields, ", "));
    SystemStencil selection(scalar.dimension, 1, count);
    selection.at({}, 0, field) = Stencil::identity(scalar.dimension);
    return stencil_operator(selection, {scalar.dimension, scalar.spacing, fields}, scalar);
  };
  std::optional<Operator> total;
  for (int row = 0; row < count; ++row) {
    if (blocks[row].size() != fields.size())
      fail("row {} has {} blocks, but there are {} fields", row + 1, blocks[row].size(), count);
    for (int column = 0; column < count; ++column) {
      const Operator& entry = blocks[row][column];
      const Operator placed = adjoint(pick(entry.output(), row)) * entry * pick(entry.input(), column);
      total = total ? *total + placed : placed;
    }
  }
  // One stencil is much cheaper to evaluate than the sum.
  try {
    return stencil_operator(explicit_stencil(*total, ""), total->input(), total->output());
  } catch (const InputError&) {
    return *total;
  }
}

Operator component(const Operator& a, const std::string& row, const std::string& column) {
  const auto pick = [](const Grid& grid, const std::string& field) {
    SystemStencil selection(grid.dimension, 1, field_count(grid));
    const auto exact = std::find(grid.fields.begin(), grid.fields.end(), field);
    const auto index =
        exact != grid.fields.end() ? exact - grid.fields.begin() : find_name("field", field, grid.fields);
    selection.at({}, 0, static_cast<int>(index)) = Stencil::identity(grid.dimension);
    return stencil_operator(selection, grid, {grid.dimension, grid.spacing});
  };
  return pick(a.output(), row) * a * adjoint(pick(a.input(), column));
}

Operator power(const Operator& a, int exponent) {
  require_range("a power of an operator", exponent, -limits::exponent, limits::exponent);
  if (exponent < 0) return power(inverse(a), -exponent);
  if (exponent <= 1) return exponent == 0 ? identity(a.input()) : a;
  const Operator half = power(a, exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * a;
}

Operator diagonal(const Operator& a) {
  return part(a, "the diagonal", [](const Offset& o, int field) { return o == Offset{} && field == 0; });
}

Operator lower(const Operator& a) {
  return part(a, "the lower triangle",
              [](const Offset& o, int field) { return o == Offset{} ? field < 0 : precedes(o, {}); });
}

Operator upper(const Operator& a) {
  return part(a, "the upper triangle",
              [](const Offset& o, int field) { return o == Offset{} ? field > 0 : precedes({}, o); });
}

Operator red(const Grid& grid) { return checkerboard(grid, 0); }

Operator black(const Grid& grid) { return checkerboard(grid, 1); }

}  // namespace lfa
