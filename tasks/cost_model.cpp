#include "tasks/cost_model.hpp"

#include <array>

#include "mg/fused/fused_levels.hpp"
#include "mg/fused/stencils.hpp"
#include "mg/grid/point_stages.hpp"

namespace lfa::detail {
namespace {

// In applications of a 5- or 7-point stencil, as this project's solver spends them; fitted to timings of its
// cycles. Memory traffic weighs more in 2D, where the stencils' rows stay closer to the processor.
constexpr std::array per_level{3.2, 9.3, 3.2};  // moving and transferring a grid, by dimension
constexpr double per_colour = 0.06;             // the rows that a colour reads beyond its share
constexpr double per_sequential = 14;           // a solve that is not vectorised
constexpr double general_path = 3.5;  // how much slower a method is that the fused path does not cover

double step_cost(const Stencil& stencil, const Colouring& colour = {}) {
  const Form form = form_of(stencil, colour);
  if (form == Form::any) return (static_cast<double>(stencil.entries().size()) + 2) / 4.5;
  return form == Form::point ? 0.75 : (form == Form::cross ? 1 : 1.2);
}

double stage_cost(const Stage& stage, const Stencil& op) {
  if (const auto* stencil = stage.as<StencilStage>())
    return step_cost(op) + step_cost(stencil->inverse.scalar());
  if (stage.as<TriangleStage>() != nullptr) return step_cost(op) + 2 * per_sequential;
  if (!is_pointwise(stage)) return step_cost(op) + per_sequential;
  const Colouring colour = stage.colour();
  const double share = per_colour + (colour.checkerboard ? 0.5 : 1.0 / volume(colour.modulus));
  return is_decoupled(colour, op) ? share * step_cost(op, colour)
                                  : step_cost(op) + share * step_cost(Stencil::identity(op.dimension()));
}

double level_cost(const Level& level, bool fused) {
  const Stencil& op = level.op.scalar();
  double cost = per_level[op.dimension() - 1] + step_cost(op);
  for (const Sweep& sweep :
       fused ? std::vector{paired_stages(level.pre, op), paired_stages(level.post, op)} : all_sweeps(level))
    for (const Stage& stage : sweep) cost += stage_cost(stage, op);
  return cost;
}

}  // namespace

double cycle_cost(const Hierarchy& hierarchy) {
  const Level& fine = hierarchy.levels[0];
  const Level& second = hierarchy.levels[hierarchy.levels.size() > 2 ? 1 : 0];
  const bool fused = fused_path_covers(hierarchy);
  return (fused || fine.op.dimension() == 1 ? 1 : general_path) *
         (level_cost(fine, fused) + level_cost(second, fused) / (volume(fine.coarsening) - 1)) /
         step_cost(fine.op.scalar());
}

}  // namespace lfa::detail
