#include "tasks/cost_model.hpp"

#include <algorithm>

#include "mg/fused/cycles.hpp"

namespace lfa::detail {
namespace {

// In multiply-adds, as this project's solver spends them; fitted to timings of its cycles.
constexpr double per_step = 7;          // loading and storing the rows of one stencil application
constexpr double per_pass = 34;         // bringing a grid in from memory, and interpolating or restricting it
constexpr double per_sequential = 150;  // a point of a solve that is not vectorised
constexpr double general_path = 3;      // how much slower a method is that the fused path does not cover

double step_cost(const Stencil& stencil) { return per_step + static_cast<double>(stencil.entries().size()); }

double stage_cost(const Stage& stage, const Stencil& op) {
  if (stage.kind == Stage::Kind::stencil)
    return step_cost(op) + step_cost(stage.approximate_inverse.scalar());
  if (stage.kind == Stage::Kind::incomplete_lu) return step_cost(op) + 2 * per_sequential;
  if (!is_pointwise(stage)) return step_cost(op) + per_sequential;

  // A colour costs whole rows, since vectors are masked.
  const double share_of_rows =
      stage.colour.checkerboard ? 1 : 1.0 / (stage.colour.modulus[1] * stage.colour.modulus[2]);
  return is_decoupled(stage.colour, op) ? std::max(share_of_rows, 0.75) * step_cost(op)
                                        : step_cost(op) + share_of_rows * (per_step + 1);
}

double level_cost(const Level& level) {
  const Stencil& op = level.op.scalar();
  double cost = 2 * per_pass + step_cost(op);
  for (const Sweep& sweep : all_sweeps(level))
    for (const Stage& stage : sweep) cost += stage_cost(stage, op);
  return cost;
}

}  // namespace

double cycle_cost(const Hierarchy& hierarchy) {
  const Level& fine = hierarchy.levels[0];
  const Level& second = hierarchy.levels[hierarchy.levels.size() > 2 ? 1 : 0];
  return (FusedCycles::covers(hierarchy) || fine.op.dimension() == 1 ? 1 : general_path) *
         (level_cost(fine) + level_cost(second) / (volume(fine.coarsening) - 1)) /
         step_cost(fine.op.scalar());
}

}  // namespace lfa::detail
