#include "lfa/operator.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/fourier/symbol_plan.hpp"
#include "lfa/input/formula.hpp"
#include "lfa/input/read_operator.hpp"
#include "lfa/input/read_problem.hpp"
#include "lfa/input/words.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"

namespace lfa {

using namespace detail;

namespace {

Operator read_operator(const std::string& text, const Grid& grid) {
  const Discretization source = read_discretization("the stencil", text, {});
  const Mesh mesh{grid.spacing[0], grid.spacing[1], grid.spacing[2]};
  // Plain numbers are the operator on this grid, whatever its spacing.
  const Stencil stencil = source.at(source.uses_mesh ? mesh : Mesh{1, 1, 1}, source.defaults).scalar();
  if (support(stencil).size() > 1 || largest_radius(stencil) > 0) return {stencil, grid};
  return {stencil.at({}) * Stencil::identity(grid.dimension), grid};
}

SystemStencil transfer_stencil(TransferRole role, const Grid& fine, const Grid& coarse,
                               const std::string& kind) {
  injection(fine, coarse);  // checks the grids
  const Transfer transfer = read_transfer(role, kind, fine.dimension);
  if (transfer.follows_operator || same_name(kind, "transpose"))
    fail("'{}' depends on an operator; use it through a Method", kind);
  Level level{crystal_of(fine)};
  level.coarsening = divide(coarse.spacing, fine.spacing);
  return transfer.on(level, {});
}

}  // namespace

Grid Grid::coarsened(const std::string& coarsening) const {
  require_range("the dimension of a grid", dimension, 1, 3);
  return {dimension, times(spacing, read_coarsening(coarsening, dimension)), fields};
}

Operator::Operator(const std::string& stencil, const Grid& grid) : Operator(read_operator(stencil, grid)) {}

Operator interpolation(const Grid& coarse, const Grid& fine, const std::string& kind) {
  return interpolation_operator(transfer_stencil(TransferRole::interpolation, fine, coarse, kind), coarse,
                                fine);
}

Operator restriction(const Grid& fine, const Grid& coarse, const std::string& kind) {
  return restriction_operator(transfer_stencil(TransferRole::restriction, fine, coarse, kind), fine, coarse);
}

Operator smoother(const Operator& a, const std::string& kind, double omega) {
  return sweep_operator(a, kind, omega);
}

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
