#include "lfa/model/error_operator.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/overloaded.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/model/patches.hpp"
#include "lfa/numerics/elimination.hpp"

namespace lfa::detail {
namespace {

Offset block_of(const Offset& block, const Offset& point) {
  Offset index{};
  for (int axis = 0; axis < 3; ++axis)
    index[axis] = block[axis] == 0 ? 0 : floor_divide(point[axis], block[axis]);
  return index;
}

/// D + weight · L, with D the couplings inside a block and L those to blocks that were updated before it.
SystemStencil splitting(const BlockStage& stage, const Rational& weight, const SystemStencil& op) {
  if (stage.block == unit_box && stage.order == Visit::simultaneous && !stage.collective &&
      op.period() == unit_box) {
    SystemStencil diagonal(op.dimension(), op.rows(), op.rows());
    for (int row = 0; row < op.rows(); ++row) diagonal.at({}, row, row).add({}, op.at({}, row, row).at({}));
    return diagonal;
  }
  return weighted(
      op, block_period(stage.block), [&](const SystemStencil::Place& place, const Offset& offset) {
        const Offset own = block_of(stage.block, place.point);
        const Offset other = block_of(stage.block, plus(place.point, offset));
        if (own == other && (stage.collective || place.row == place.column)) return Rational(1);
        if (stage.order == Visit::simultaneous) return Rational();
        const bool earlier = own == other ? place.column < place.row
                                          : precedes(stage.along.rank(other), stage.along.rank(own));
        return earlier == (stage.order == Visit::forward) ? weight : Rational();
      });
}

/// The couplings inside the blocks, with the stage's diagonal.
SystemStencil within_blocks(const HybridStage& stage, const SystemStencil& op) {
  const SystemStencil inner = splitting({.block = stage.block, .collective = true}, 1, op);
  SystemStencil result = inner;
  for (const auto& [point, row, column] : inner.places()) {
    if (column != row) continue;
    Rational leaving;
    for (int other = 0; other < op.rows(); ++other)
      for (const auto& [offset, value] : op.at(point, row, other).entries())
        leaving += magnitude(value - inner.at(point, row, other).at(offset));
    const Rational own = inner.at(point, row, row).at({});
    result.at(point, row, row).add({}, stage.diagonal(own, leaving) - own);
  }
  return result;
}

/// A⁻¹ outer.
Operator outer_over_own(const Level& level, const Operator& a) {
  return inverse(a) * stencil_operator(*level.outer, level.grid());
}

Operator weighted_interpolation(const Level& level, const Grid& coarse) {
  const Operator p = interpolation_operator(level.interpolation, coarse, level.grid());
  return level.correction_weight == 1 ? p : scaled(Rational::from_double(level.correction_weight), p);
}

/// C A, without the stage's weight where that is a factor of it.
Operator unweighted_correction(const Stage& stage, const SystemStencil& op, const Operator& a,
                               const Operator& unit) {
  if (const auto* formula = stage.as<FormulaStage>()) return unit - *formula->error;
  if (const auto* patches = stage.as<PatchStage>();
      patches != nullptr && patches->order != Visit::simultaneous)
    return multiplicative_inverse(*patches, stage.weight, op, a.input()) * a;
  Operator correction = a;
  for (const Factor& factor : correction_factors(stage, op)) {
    const Operator step = stencil_operator(factor.stencil, a.input());
    correction = (factor.inverted ? inverse(step) : step) * correction;
  }
  return correction;
}

/// The inverse of an operator that couples only the unknowns of one cell.
SystemStencil cellwise_inverse(const SystemStencil& a) {
  SystemStencil result(a.dimension(), a.rows(), a.rows(), a.period());
  for (const Offset& point : points_of(a.period())) {
    std::vector<std::vector<Rational>> rows(a.rows());
    for (int row = 0; row < a.rows(); ++row)
      for (int k = 0; k < a.rows(); ++k) rows[row].push_back(a.at(point, row, k).at({}));
    const auto inverse = invert_exactly(rows);
    if (!inverse) fail("the matrix of a block is singular");
    for (int row = 0; row < a.rows(); ++row)
      for (int k = 0; k < a.rows(); ++k) result.at(point, row, k).add({}, (*inverse)[row][k]);
  }
  return result;
}

}  // namespace

SystemStencil colour_mask(const Colouring& colour, const Offset& block, int dimension, int fields) {
  const SystemStencil unit = SystemStencil::repeated(Stencil::identity(dimension), fields);
  return weighted(unit, times(colour.modulus, block_period(block)),
                  [&](const SystemStencil::Place& place, const Offset&) {
                    return Rational(colour.contains(block_of(block, place.point)) ? 1 : 0);
                  });
}

std::vector<Factor> correction_factors(const Stage& stage, const SystemStencil& op) {
  using Factors = std::vector<Factor>;
  const auto solve = [&](const BlockStage& blocks, const SystemStencil& matrix) {
    return Factor{splitting(blocks, Rational::from_double(stage.weight), matrix), true};
  };
  return std::visit(
      Overloaded{
          [&](const BlockStage& blocks) {
            Factors factors{solve(blocks, op)};
            if (blocks.colour.modulus != unit_box)
              factors.push_back({colour_mask(blocks.colour, blocks.block, op.dimension(), op.rows())});
            return factors;
          },
          [](const StencilStage& stencil) { return Factors{{stencil.inverse}}; },
          [&](const PatchStage& patches) {
            return patches.order == Visit::simultaneous ? Factors{{additive_inverse(patches, op)}}
                                                        : Factors{};
          },
          [](const TriangleStage& triangles) {
            return Factors{{triangles.lower, true}, {triangles.upper, true}};
          },
          [](const FormulaStage&) { return Factors{}; },
          [&](const KaczmarzStage& rows) {
            return Factors{solve({.order = rows.order}, product(op, transposed(op))), {transposed(op)}};
          },
          [&](const HybridStage& hybrid) {
            return Factors{
                solve({.order = hybrid.order, .collective = hybrid.collective}, within_blocks(hybrid, op))};
          },
          [&](const PairStage& pair) {
            const SystemStencil b = as_sparse_matrix({*pair.base}, op).value();
            return Factors{{sum(scaled(Rational::from_double(pair.sum), b),
                                scaled(Rational::from_double(-pair.product), product(b, product(op, b))))}};
          }},
      stage.form);
}

std::optional<Stencil> as_stencil(const Sweep& sweep, const SystemStencil& op) {
  if (sweep.size() != 1 || op.rows() > 1) return std::nullopt;
  const std::vector<Factor> factors = correction_factors(sweep[0], op);
  if (factors.size() != 1 || !factors[0].stencil.is_scalar()) return std::nullopt;
  const Stencil& stencil = factors[0].stencil.scalar();
  const Rational weight = Rational::from_double(sweep[0].weight);
  if (!factors[0].inverted) return weight * stencil;
  if (support(stencil) != std::vector<Offset>(1)) return std::nullopt;
  return single_entry(op.dimension(), {}, weight / stencil.at({}));
}

std::optional<SystemStencil> as_sparse_matrix(const Sweep& sweep, const SystemStencil& op) {
  // I - M A = Π (I - C A) over the stages, so M ← M + C - C A M for each.
  std::optional<SystemStencil> total;
  for (const Stage& stage : sweep) {
    const std::vector<Factor> factors = correction_factors(stage, op);
    if (factors.size() != 1 || (factors[0].inverted && radius(factors[0].stencil) != Offset{}))
      return std::nullopt;
    const SystemStencil own =
        scaled(Rational::from_double(stage.weight),
               factors[0].inverted ? cellwise_inverse(factors[0].stencil) : factors[0].stencil);
    total = total ? sum(sum(*total, own), scaled(-1, product(own, product(op, *total)))) : own;
  }
  return total;
}

Operator sweeps_error(const std::vector<Sweep>& sweeps, const SystemStencil& op, const Operator& a,
                      bool has_open_weight) {
  const Operator unit = identity(a.input());
  std::optional<Operator> total;
  std::optional<Operator> one;
  for (std::size_t i = 0; i < sweeps.size(); ++i) {
    if (i == 0 || sweeps[i] != sweeps[i - 1]) {
      one.reset();
      std::optional<Operator> correction;
      for (const Stage& stage : sweeps[i]) {
        // The stages of a polynomial differ only in their weights.
        if (!correction || stage.order() != Visit::simultaneous || stage.form != (&stage - 1)->form)
          correction = unweighted_correction(stage, op, a, unit);
        const auto* formula = stage.as<FormulaStage>();
        const Operator change = scaled(Rational::from_double(-stage.weight), *correction);
        const Operator error = has_open_weight                           ? unit + parameter_times(0, change)
                               : formula != nullptr && stage.weight == 1 ? *formula->error
                                                                         : unit + change;
        one = one ? error * *one : error;
      }
    }
    total = total ? *one * *total : *one;
  }
  return total.value_or(unit);
}

Operator interpolation_operator(const SystemStencil& stencil, const Grid& coarse, const Grid& fine) {
  const Grid between{fine.dimension, fine.spacing, coarse.fields};
  const Operator spread = stencil_operator(stencil, between, fine);
  return between == coarse ? spread : spread * adjoint(injection(between, coarse));
}

Operator restriction_operator(const SystemStencil& stencil, const Grid& fine, const Grid& coarse) {
  const Grid between{fine.dimension, fine.spacing, coarse.fields};
  const Operator collect = stencil_operator(stencil, fine, between);
  return between == coarse ? collect : injection(between, coarse) * collect;
}

std::pair<Operator, Operator> level_smoothing(const Level& level, const Operator& a) {
  const Operator pre = sweeps_error(level.pre, level.op, a);
  return {pre, level.pre == level.post ? pre : sweeps_error(level.post, level.op, a)};
}

Operator cycle_error(const Hierarchy& hierarchy, const Smoothing& smoothing) {
  const std::vector<Level>& levels = hierarchy.levels;
  Operator coarse_a = stencil_operator(levels.back().op, levels.back().grid());
  std::optional<Operator> v_cycle;  // of the level below; an F-cycle needs it
  std::optional<Operator> cycle;
  for (std::size_t i = levels.size() - 1; i-- > 0;) {
    const Level& level = levels[i];
    const Grid coarse = levels[i + 1].grid();
    const Operator a = stencil_operator(level.op, level.grid());
    const Operator p = weighted_interpolation(level, coarse);
    const Operator solved =
        inverse(coarse_a) * (restriction_operator(level.restriction, level.grid(), coarse) * a);
    const std::pair<Operator, Operator> smooth = smoothing(level, a);
    const auto with_coarse_error = [&](const std::optional<Operator>& error) {
      Operator result = identity(level.grid()) - p * (error ? (identity(coarse) - *error) * solved : solved);
      if (!level.pre.empty()) result = result * smooth.first;
      return level.post.empty() ? result : smooth.second * result;
    };
    if (cycle && hierarchy.cycle != Cycle::v)
      cycle = (hierarchy.cycle == Cycle::w ? *cycle : *v_cycle) * *cycle;
    cycle = with_coarse_error(cycle);
    v_cycle = v_cycle ? with_coarse_error(v_cycle) : cycle;
    coarse_a = a;
  }
  if (!levels[0].outer) return *cycle;
  const Operator unit = identity(levels[0].grid());
  return unit - (unit - *cycle) * outer_over_own(levels[0], coarse_a);
}

std::vector<CyclePieces> cycle_pieces(const Hierarchy& hierarchy) {
  std::vector<CyclePieces> pieces;
  for (std::size_t i = 0; i + 1 < hierarchy.levels.size(); ++i) {
    const Level& level = hierarchy.levels[i];
    const Level& below = hierarchy.levels[i + 1];
    const Operator a = stencil_operator(level.op, level.grid());
    const auto [pre, post] = level_smoothing(level, a);
    Operator smoothing = post * pre;
    const Operator up = post * weighted_interpolation(level, below.grid());
    Operator down = inverse(stencil_operator(below.op, below.grid())) *
                    (restriction_operator(level.restriction, level.grid(), below.grid()) * a) * pre;
    if (level.outer) {
      const Operator defect = outer_over_own(level, a);
      smoothing = identity(level.grid()) - defect + smoothing * defect;
      down = down * defect;
    }
    pieces.push_back({smoothing, up, down, smoothing - up * down});
  }
  return pieces;
}

}  // namespace lfa::detail
