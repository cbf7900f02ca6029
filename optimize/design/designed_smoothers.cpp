#include "optimize/design/designed_smoothers.hpp"

#include "lfa/gallery/patterns.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"
#include "optimize/design/design_file.hpp"

namespace lfa::detail {
namespace {

/// Operators, each with the stencils that were designed for it.
using Known = std::vector<std::pair<SystemStencil, std::vector<SystemStencil>>>;

std::vector<Sweep> as_sweeps(const std::vector<SystemStencil>& stencils, const Rational& scale) {
  std::vector<Sweep> sweeps;
  sweeps.reserve(stencils.size());
  for (const SystemStencil& stencil : stencils) sweeps.push_back({stencil_stage(scaled(scale, stencil))});
  return sweeps;
}

std::optional<std::vector<Sweep>> scaled_to(const Known& known, const Level& level) {
  for (const auto& [op, stencils] : known)
    if (const auto factor = ratio(level.op, op)) return as_sweeps(stencils, 1 / *factor);
  return std::nullopt;
}

std::vector<Sweep> design_for(const Level& level, const Hierarchy& hierarchy, const DesignGoal& goal,
                              Known& known) {
  if (auto sweeps = scaled_to(known, level)) return *sweeps;
  auto here = hierarchy.levels.begin();
  while (here->grid != level.grid) ++here;
  known.emplace_back(level.op, design_stencils({{{level, *(here + 1)}, hierarchy.cycle}}, goal).sweeps);
  return as_sweeps(known.back().second, 1);
}

Smoother optimal(const NamedChoice& choice, const Problem& problem, const Hierarchy& hierarchy) {
  const std::string text = choice.get("pattern", "");
  const DesignGoal goal{pattern_or_own(text, finest_operator(problem)),
                        find_name("objective", choice.get("objective", ""), {"smoothing", "two-grid"}) == 1,
                        find_name("choice of sweeps", choice.get("sweeps", ""), {"same", "distinct"}) == 1,
                        false,
                        problem.pre,
                        problem.post};
  Smoother smoother;
  smoother.unit_weight = true;
  smoother.build = [goal, &hierarchy, known = std::make_shared<Known>()](const Level& level,
                                                                         const Variables&) {
    return BuiltSmoother{design_for(level, hierarchy, goal, *known)};
  };
  return smoother;
}

Smoother from_file(const DesignFile& file, const std::string& origin, const Problem& problem,
                   const Hierarchy& hierarchy) {
  if (file.op.dimension() != problem.grid.dimension ||
      file.op.rows() != static_cast<int>(problem.grid.fields.size()))
    fail("{}: this design is {}D with {} field(s), but the operator is {}D with {}", origin,
         file.op.dimension(), file.op.rows(), problem.grid.dimension, problem.grid.fields.size());
  Problem then = problem;
  then.h = is_uniform(file.h) || problem.discretization.per_axis ? file.h : problem.h;
  const Level original = build_levels(then, 1).levels[0];
  const bool redesign = file.can_redesign && ratio(original.op, file.op).has_value();
  Smoother smoother;
  smoother.unit_weight = true;
  if (file.sweeps.size() > 1) smoother.sweep_counts = {file.goal.pre, file.goal.post};
  smoother.build = [=, &hierarchy, known = std::make_shared<Known>(Known{{file.op, file.sweeps}})](
                       const Level& level, const Variables&) {
    if (redesign) return BuiltSmoother{design_for(level, hierarchy, file.goal, *known)};
    return BuiltSmoother{scaled_to(*known, level)
                             .value_or(as_sweeps(file.sweeps, level.stencil_scale / original.stencil_scale))};
  };
  return smoother;
}

}  // namespace

void take_operator_from_design(Method& method) {
  const Source source = open_source("--smoother", method.smoother, names_of(named_smoothers()));
  const std::optional<DesignFile> file =
      source.choice ? std::nullopt : read_design_file(source.bytes, source.origin);
  if (!file || !file->op.is_scalar()) return;
  const Stencil& op = file->op.scalar();
  method.as_given = method.as_given || file->as_given;
  // Without its mesh sizes, a name would stand for another operator.
  if (is_named_operator(file->operator_text) && (is_uniform(file->h) || !method.h.empty())) {
    // A name keeps the dependence on h, but only if it still gives the stored stencil.
    const Problem named = read_problem({.op = file->operator_text, .h = mesh_text(file->h, op.dimension())});
    if (named.ranges.empty() && finest_operator(named) == file->op) method.op = file->operator_text;
  }
  if (method.op.empty())
    method.op =
        to_string(file->as_given ? op : power(file->h[0], differential_order(op).value.value_or(0)) * op);
}

SmootherExtension designed_smoothers(const Problem& problem, const Hierarchy& hierarchy) {
  return [&problem, &hierarchy](const Source& source) -> std::optional<Smoother> {
    if (source.choice)
      return source.choice->name == "optimal" ? std::optional(optimal(*source.choice, problem, hierarchy))
                                              : std::nullopt;
    const std::optional<DesignFile> file = read_design_file(source.bytes, source.origin);
    return file ? std::optional(from_file(*file, source.origin, problem, hierarchy)) : std::nullopt;
  };
}

}  // namespace lfa::detail
