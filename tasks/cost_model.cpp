#include "tasks/cost_model.hpp"

#include <algorithm>

namespace lfa::detail {
namespace {

// In multiply-adds, as this project's solver spends them; fitted to timings of its cycles.
constexpr double per_step = 7;          // loading and storing the rows of one stencil application
constexpr double per_pass = 22;         // bringing a grid in from memory, and interpolating or restricting it
constexpr double per_sequential = 250;  // a point of a solve that is neither vectorised nor fused

double step_cost(const Stencil& stencil) { return per_step + static_cast<double>(stencil.entries().size()); }

double stage_cost(const Stage& stage, const Stencil& op) {
  if (stage.kind == Stage::Kind::stencil)
    return step_cost(op) + step_cost(stage.approximate_inverse.scalar());
  if (stage.kind == Stage::Kind::incomplete_lu) return step_cost(op) + 2 * per_sequential;
  if (stage.block != unit_box || stage.order != Stage::Order::simultaneous)
    return step_cost(op) + per_sequential;
  const std::vector<Offset> offsets = support(op);
  const Colouring own{stage.colour.modulus, {}, stage.colour.checkerboard};
  const bool in_place = largest_radius(op) == 1 &&
                        std::none_of(offsets.begin(), offsets.end(),
                                     [&](const Offset& o) { return o != Offset{} && own.contains(o); });
  // A colour costs whole rows, since vectors are masked.
  const double share_of_rows =
      stage.colour.checkerboard ? 1 : 1.0 / (stage.colour.modulus[1] * stage.colour.modulus[2]);
  return in_place ? share_of_rows * step_cost(op) : step_cost(op) + share_of_rows * (per_step + 1);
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
  return (level_cost(fine) + level_cost(second) / (volume(fine.coarsening) - 1)) /
         step_cost(fine.op.scalar());
}

}  // namespace lfa::detail
