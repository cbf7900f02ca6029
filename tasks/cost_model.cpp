#include "tasks/cost_model.hpp"

#include <cmath>

#include "lfa/core/stencil_tools.hpp"
#include "mg/streamed/streamed_levels.hpp"

namespace lfa::detail {
namespace {

double entry_count(const SystemStencil& op) {
  double count = 0;
  for (const Stencil& block : op.blocks()) count += static_cast<double>(block.entries().size());
  return count / volume(op.period());
}

double step_cost(const SystemStencil& stencil, const Colouring& colour = {}) {
  if (stencil.is_scalar()) {
    int steps = 0;
    for (const Offset& o : support(stencil.scalar())) steps = std::max(steps, steps_in(o));
    if (steps <= 1) return steps == 0 ? 0.75 : 1;
    if (is_even_box(stencil.scalar()) && colour.modulus == unit_box) return 1.2;
  }
  return (entry_count(stencil) + 2 * stencil.rows()) / 4.5;
}

double share_of(const Colouring& colour) { return colour.checkerboard ? 0.5 : 1.0 / volume(colour.modulus); }

/// True if no two points of the colour are coupled, so that they can be relaxed in place.
bool is_decoupled(const Colouring& colour, const Stencil& op) {
  // A reflection at the boundary would bring a wider stencil back onto its own colour.
  if (largest_radius(op) > 1) return false;
  const Colouring through_origin{colour.modulus, {}, colour.checkerboard};
  return std::ranges::none_of(support(op),
                              [&](const Offset& o) { return o != Offset{} && through_origin.contains(o); });
}

/// A dense solve for each patch. Unless they are additive, each also needs its own rows of the residual.
double patch_cost(const PatchStage& patches, const SystemStencil& op, const CostModel& model) {
  const auto size = static_cast<double>(patches.members.size());
  const double stacked = size * share_of(patches.colour) / volume(patches.stride);
  const bool additive = patches.order == Visit::simultaneous && patches.colour.modulus == unit_box;
  return stacked * (size + 2) / 4.5 + step_cost(op) * (additive ? 1 : stacked / op.rows()) +
         (patches.order == Visit::simultaneous ? 0 : model.sequential * op.rows());
}

double stage_cost(const Stage& stage, const SystemStencil& op, const CostModel& model) {
  if (const auto* stencil = stage.as<StencilStage>()) return step_cost(op) + step_cost(stencil->inverse);
  if (const auto* patches = stage.as<PatchStage>()) return patch_cost(*patches, op, model);
  if (stage.as<FormulaStage>() != nullptr) return 2 * step_cost(op);
  if (stage.as<TriangleStage>() != nullptr) return step_cost(op) + 2 * model.sequential;
  if (const auto* pair = stage.as<PairStage>()) return 2 * stage_cost(*pair->base, op, model);
  if (stage.as<KaczmarzStage>() != nullptr) return 2 * step_cost(op) + op.rows() * model.sequential;
  if (stage.as<HybridStage>() != nullptr) return step_cost(op) + op.rows() * model.sequential;
  constexpr double lines_for_a_plane = 4;
  if (std::ranges::count(stage.as<BlockStage>()->block, 0) > 1)
    return step_cost(op) + op.rows() * lines_for_a_plane * model.line;
  if (!is_pointwise(stage))
    return step_cost(op) + op.rows() * (stage.order() == Visit::simultaneous ? model.line : model.sequential);
  const Colouring colour = stage.colour();
  const double share = (colour.modulus == unit_box ? 0.06 : model.colour) + share_of(colour);
  return op.is_scalar() && is_decoupled(colour, op.scalar())
             ? share * step_cost(op, colour)
             : step_cost(op) + share * op.rows() * step_cost(Stencil::identity(op.dimension()));
}

std::vector<Stage> stages_run(const Level& level) {
  std::vector<Stage> stages;
  for (const Sweep& sweep : all_sweeps(level)) stages.insert(stages.end(), sweep.begin(), sweep.end());
  return stages;
}

double level_cost(const Level& level, const CostModel& model) {
  double cost =
      level.op.rows() * model.level.value_or(level.op.dimension() == 2 ? 9.3 : 3.2) + step_cost(level.op);
  for (const Stage& stage : stages_run(level)) cost += stage_cost(stage, level.op, model);
  return cost;
}

/// True if each visit of a grid is one pass over it.
bool is_one_pass(const std::vector<Level>& levels) {
  const int dimension = levels[0].op.dimension();
  const Shape grid(dimension, streamed(on_axes(dimension, 4, 0), dimension), false);
  const auto is_streamed = [](const Stage& stage) {
    const auto* blocks = stage.as<BlockStage>();
    if (blocks == nullptr) return stage.as<StencilStage>() != nullptr;
    const Offset& block = blocks->block;
    return std::ranges::max(block) == 1 &&
           (blocks->order == Visit::simultaneous ? std::ranges::count(block, 0) <= 1
                                                 : block[1] + block[2] == 2);
  };
  for (std::size_t i = 0; i + 1 < levels.size(); ++i)
    if (!can_stream(levels[i], levels[i + 1], grid) ||
        !std::ranges::all_of(stages_run(levels[i]), is_streamed))
      return false;
  return largest_radius(levels[0].op.scalar()) <= 1;
}

/// How often one cycle visits a grid.
double visits(Cycle cycle, int depth) {
  return cycle == Cycle::w ? std::ldexp(1.0, depth) : (cycle == Cycle::f ? depth + 1 : 1);
}

}  // namespace

double cycle_cost(const Hierarchy& hierarchy, const CostModel& model, Krylov krylov) {
  const std::vector<Level>& levels = hierarchy.levels;
  const Level& fine = levels[0];
  const int dimension = fine.op.dimension();
  const bool is_scalar = std::ranges::all_of(
      levels, [](const Level& level) { return level.op.is_scalar() && !level.crystal.is_element; });
  const bool one_pass = is_scalar && is_one_pass(levels);
  const double steps_of_cg = krylov == Krylov::gmres ? 8 : 1;  // it passes over all earlier directions
  const double own = level_cost(fine, model);
  // Elements of a lower degree on the same mesh cost in proportion to their entries.
  const bool keeps_mesh = fine.coarsening == unit_box;
  const double below = levels.size() > 2
                           ? level_cost(levels[1], model)
                           : own * (keeps_mesh ? entry_count(levels[1].op) / entry_count(fine.op) : 1);
  const double fall = keeps_mesh ? 1 << dimension : volume(fine.coarsening);
  // The model's problem has 2^24 points.
  double work = own;
  double launches = 1;
  for (int depth = 1; std::pow(fall, depth) <= 1 << 24; ++depth) {
    work += visits(hierarchy.cycle, depth) * below / std::pow(fall, keeps_mesh ? depth - 1 : depth);
    launches += std::pow(fall, depth) <= 1 << 16 ? visits(hierarchy.cycle, depth) : 0;
  }
  launches *= static_cast<double>(stages_run(fine).size() + 2);
  return ((one_pass || dimension == 1 || !is_scalar ? 1 : model.general) * work + model.launch * launches +
          (krylov == Krylov::none ? 0 : steps_of_cg * model.krylov * fine.op.rows() + step_cost(fine.op))) /
         step_cost(fine.op);
}

}  // namespace lfa::detail
