#include "lfa/smoothers/relaxation.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"

namespace lfa::detail {
namespace {

void require_diagonal(const Relaxation& parameters, const Level& level) {
  const SystemStencil& op = level.op;
  if (parameters.block != unit_box || parameters.pattern == Relaxation::Pattern::alternating ||
      (parameters.collective && op.rows() > 1))
    return;
  for (const Offset& point : points_of(op.period()))
    for (int row = 0; row < op.rows(); ++row)
      if (op.at(point, row, row).at({}).is_zero())
        fail("this smoother divides by the diagonal, which is zero for field {}",
             level.crystal.unknowns[row].name);
}

Sweep red_then_black(BlockStage stage, int dimension) {
  for (int axis = 0; axis < dimension; ++axis) stage.colour.modulus[axis] = stage.block[axis] == 0 ? 1 : 2;
  if (stage.colour.modulus == unit_box) return {{stage}};
  stage.colour.checkerboard = true;
  Sweep sweep;
  for (stage.colour.residue[0] = 0; stage.colour.residue[0] < 2; ++stage.colour.residue[0])
    sweep.push_back({stage});
  return sweep;
}

}  // namespace

Sweep sweep_of(HybridStage parameters, const Level& level) {
  if (level.crystal.is_complex && parameters.l1 != HybridStage::L1::none)
    fail("l1 adds magnitudes to a real diagonal, so it takes no complex operator");
  parameters.collective = sweep_of(Relaxation{}, level)[0].as<BlockStage>()->collective;
  return {{parameters}};
}

Sweep sweep_of(Relaxation parameters, const Level& level) {
  if (level.crystal.is_complex && !parameters.collective && level.crystal.size() > 2)
    fail(
        "a complex system is relaxed collectively: use collective-jacobi, collective-gs or "
        "collective-red-black");
  parameters.collective = parameters.collective || level.crystal.is_complex;
  using Pattern = Relaxation::Pattern;
  require_diagonal(parameters, level);
  const int dimension = level.op.dimension();
  BlockStage stage{parameters.block, Visit::simultaneous, parameters.collective};
  const auto in_order = [&](Visit order) {
    return Stage{BlockStage{stage.block, order, stage.collective, {}, parameters.along}};
  };
  Sweep sweep;
  switch (parameters.pattern) {
    case Pattern::jacobi:
      return {{stage}};
    case Pattern::forward:
      return {in_order(parameters.reversed ? Visit::backward : Visit::forward)};
    case Pattern::backward:
      return {in_order(Visit::backward)};
    case Pattern::symmetric:
      return {in_order(Visit::forward), in_order(Visit::backward)};
    case Pattern::red_black:
    case Pattern::black_red:
      sweep = red_then_black(stage, dimension);
      if (parameters.pattern == Pattern::black_red) std::reverse(sweep.begin(), sweep.end());
      break;
    case Pattern::multicolor:
      stage.colour.modulus = plus(radius(level.op), unit_box);
      for (const Offset& residue : points_of(stage.colour.modulus)) {
        stage.colour.residue = residue;
        sweep.push_back({stage});
      }
      break;
    case Pattern::alternating:
      for (int axis = 0; axis < dimension; ++axis) {
        stage.block = unit_box;
        stage.block[axis] = 0;
        for (const Stage& half : red_then_black(stage, dimension)) sweep.push_back(half);
      }
  }
  if (parameters.reversed) std::reverse(sweep.begin(), sweep.end());
  return sweep;
}

}  // namespace lfa::detail
