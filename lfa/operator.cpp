#include "lfa/operator.hpp"

#include <algorithm>

#include "lfa/fourier/factors.hpp"
#include "lfa/fourier/symbol_plan.hpp"
#include "lfa/gallery/transfers.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/model/problem.hpp"
#include "lfa/smoothers/registry.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/limits.hpp"
#include "lfa/support/text.hpp"

namespace lfa {

using namespace detail;

namespace {

int field_count(const Grid& grid) { return static_cast<int>(grid.fields.size()); }

Operator read_operator(const std::string& text, const Grid& grid) {
  const Discretization source = read_discretization("the stencil", text, {});
  const Mesh mesh{grid.spacing[0], grid.spacing[1], grid.spacing[2]};
  // Plain numbers are the operator on this grid, whatever its spacing.
  const Stencil stencil = source.at(source.uses_mesh ? mesh : Mesh{1, 1, 1}, source.defaults).scalar();
  if (support(stencil).size() > 1 || largest_radius(stencil) > 0) return {stencil, grid};
  return {stencil.at({}) * Stencil::identity(grid.dimension), grid};
}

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

SystemStencil transfer_stencil(TransferRole role, const Grid& fine, const Grid& coarse,
                               const std::string& kind) {
  injection(fine, coarse);  // checks the grids
  const std::vector<Offset> positions(fine.fields.size());
  const Transfer transfer =
      read_transfer(role, kind, fine.dimension, divide(coarse.spacing, fine.spacing), positions);
  if (!transfer.fixed) fail("'{}' depends on an operator; use it through a Method", kind);
  return *transfer.fixed;
}

}  // namespace

Grid Grid::coarsened(const std::string& coarsening) const {
  require_range("the dimension of a grid", dimension, 1, 3);
  return {dimension, times(spacing, read_coarsening(coarsening, dimension)), fields};
}

Operator::Operator(const Stencil& stencil, const Grid& grid) {
  require_range("the number of fields", field_count(grid), 1, limits::fields);
  *this = stencil_operator(SystemStencil::repeated(stencil, field_count(grid)), grid);
}

Operator::Operator(const std::string& stencil, const Grid& grid) : Operator(read_operator(stencil, grid)) {}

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

Operator interpolation(const Grid& coarse, const Grid& fine, const std::string& kind) {
  return interpolation_operator(transfer_stencil(TransferRole::interpolation, fine, coarse, kind), coarse,
                                fine);
}

Operator restriction(const Grid& fine, const Grid& coarse, const std::string& kind) {
  return restriction_operator(transfer_stencil(TransferRole::restriction, fine, coarse, kind), fine, coarse);
}

Operator smoother(const Operator& a, const std::string& kind, double omega) {
  const Grid& grid = a.input();
  Level level;
  level.grid = grid;
  level.op = explicit_stencil(inverse(a).node().operands[0], "a smoother");
  level.coarsening = on_axes(grid.dimension, 2, 1);
  const Sweep sweep = read_smoother("the smoother", kind, grid.dimension, {}).build(level, {}).sweeps.front();
  return sweeps_error({weighted(sweep, omega)}, level.op, a);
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

double spectral_radius(const Operator& a, const Sampling& sampling) {
  return highest(operator_landscape(a, Measure::radius), sampling).value;
}

double spectral_norm(const Operator& a, const Sampling& sampling) {
  return highest(operator_landscape(a, Measure::norm), sampling).value;
}

double smoothing_factor(const Operator& a, const std::string& coarsening, const Sampling& sampling) {
  return highest(high_frequency_landscape(a, read_coarsening(coarsening, a.input().dimension)), sampling)
      .value;
}

Symbols symbols(const Operator& a, const std::vector<Frequency>& frequencies) {
  const Offset& period = a.node().period;
  const SymbolPlan plan(a, period);
  Symbols result{symbol_size(a.output(), period), symbol_size(a.input(), period), {}};
  SymbolPlan::Workspace work;
  for (const Frequency& theta : frequencies) {
    const Matrix* symbol = plan.evaluate(theta, work);
    if (symbol == nullptr)
      fail("the symbol is singular or not finite at ({}, {}, {})", theta[0], theta[1], theta[2]);
    for (int row = 0; row < result.rows; ++row)
      for (int column = 0; column < result.columns; ++column) result.values.push_back((*symbol)(row, column));
  }
  return result;
}

}  // namespace lfa
