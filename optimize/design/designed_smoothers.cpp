#include "optimize/design/designed_smoothers.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/gallery/patterns.hpp"
#include "lfa/smoothers/relaxation.hpp"
#include "optimize/design/designer.hpp"
#include "optimize/design/least_polynomial.hpp"

namespace lfa::detail {
namespace {

std::vector<Sweep> as_sweeps(const std::vector<SystemStencil>& stencils, const Rational& scale) {
  std::vector<Sweep> sweeps;
  sweeps.reserve(stencils.size());
  for (const SystemStencil& stencil : stencils) sweeps.push_back({stencil_stage(scaled(scale, stencil))});
  return sweeps;
}

}  // namespace

std::optional<std::vector<Sweep>> LevelDesigner::scaled_to(const Known& known, const Level& level) {
  for (const auto& [op, stencils] : known)
    if (const auto factor = ratio(level.op, op)) return as_sweeps(stencils, 1 / *factor);
  return std::nullopt;
}

std::vector<Sweep> LevelDesigner::design_for(const Level& level, const DesignGoal& goal, Known& known) const {
  if (auto sweeps = scaled_to(known, level)) return *sweeps;
  auto here = hierarchy_.levels.begin();
  while (here->crystal != level.crystal) ++here;
  // The search takes its frequencies on the finest lattice.
  const Hierarchy pair = in_cells_of({{level, *(here + 1)}, hierarchy_.cycle}, level.crystal.spacing);
  known.emplace_back(level.op, design_stencils({pair}, goal).sweeps);
  return as_sweeps(known.back().second, 1);
}

std::vector<Sweep> LevelDesigner::sweeps(const OptimalStencil& request, const Level& level) {
  if (level.crystal.is_element) fail("for elements, run `design` first, and give its file as --smoother");
  if (!level.crystal.is_collocated())
    fail("the smoother `optimal` needs collocated fields, but these are staggered; try schwarz");
  const DesignGoal goal{pattern_or_own(request.pattern, hierarchy_.levels[0].op),
                        request.whole_cycle,
                        request.distinct_sweeps,
                        false,
                        problem_.pre,
                        problem_.post};
  return design_for(level, goal, known_[&request]);
}

Vector LevelDesigner::least_weights(const SystemStencil& m, const Level& level, int degree) {
  return least_polynomial(product(m, level.op), level.coarsening, degree);
}

std::vector<Sweep> LevelDesigner::sweeps(const StoredDesign& request, const Level& level) {
  if (level.op.rows() != request.op.rows())
    return {sweep_of(Relaxation{Relaxation::Pattern::symmetric}, level)};
  Problem then = problem_;
  if (is_uniform(request.h) || problem_.discretization.per_axis) then.h = request.h;
  const Level original = build_levels(then, 1).levels[0];
  Known& known = known_.try_emplace(&request, Known{{request.op, request.sweeps}}).first->second;
  try {
    if (request.can_redesign && ratio(original.op, request.op)) return design_for(level, request.goal, known);
  } catch (
      const NoSolution&) {  // no stencil smooths this coarse operator, so the given one is as good as any
  }
  return scaled_to(known, level)
      .value_or(as_sweeps(request.sweeps, level.stencil_scale / original.stencil_scale));
}

}  // namespace lfa::detail
