#include "lfa/model/smoother.hpp"

#include "lfa/core/fail.hpp"

namespace lfa::detail {
namespace {

template <class Request>
Smoother through_the_designer(Request request) {
  return {[shared = std::make_shared<const Request>(std::move(request))](const SmootherContext& context) {
            if (context.designer == nullptr)
              fail("a designed smoother needs the optimiser; use it through a Method");
            return BuiltSmoother{context.designer->sweeps(*shared, context.level)};
          },
          true};
}

}  // namespace

Smoother designed_smoother(const OptimalStencil& request) {
  Smoother smoother = through_the_designer(request);
  smoother.looks_at_the_cycle = request.whole_cycle;
  return smoother;
}

Smoother designed_smoother(StoredDesign request) {
  const auto counts = request.sweeps.size() > 1
                          ? std::optional(std::pair(request.goal.pre, request.goal.post))
                          : std::nullopt;
  Smoother smoother = through_the_designer(std::move(request));
  smoother.sweep_counts = counts;
  return smoother;
}

std::vector<Sweep> with_weights(const Sweep& sweep, const DesignedWeights& weights, std::size_t depth) {
  const DesignedWeights::Stages& stages = weights.stages_on(depth);
  std::vector<Sweep> sweeps(std::max<std::size_t>(stages.size(), 1), sweep);
  for (std::size_t i = 0; i < stages.size(); ++i) {
    if (stages[i].size() != sweep.size())
      fail("{} weight(s) are given for a sweep, but on this grid the smoother has {} stages",
           stages[i].size(), sweep.size());
    for (std::size_t k = 0; k < sweep.size(); ++k) sweeps[i][k].weight *= stages[i][k];
  }
  auto* patches = std::get_if<PatchStage>(&sweeps[0][0].form);
  if (weights.members.empty()) return sweeps;
  if (patches == nullptr) fail("the design has weights for patches, but its smoother has none");
  if (patches->members.size() != weights.members.size()) return {weighted(sweep, 2.0 / 3)};
  for (std::size_t k = 0; k < weights.members.size(); ++k) patches->members[k].weight = weights.members[k];
  return sweeps;
}

Smoother with_weights(Smoother base, const DesignedWeights& weights) {
  base.unit_weight = true;
  base.transfers = weights.transfers;
  base.distinct_levels = std::max(weights.coarse_stages.size() + 1, weights.corrections.size());
  base.build = [build = base.build, weights](const SmootherContext& context) {
    return BuiltSmoother{with_weights(build(context).sweeps.front(), weights, context.depth),
                         {},
                         weights.correction_on(context.depth)};
  };
  return base;
}

}  // namespace lfa::detail
