#include "optimize/design/rivals.hpp"

#include "lfa/gallery/patterns.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/smoothers/published.hpp"
#include "lfa/smoothers/relaxation.hpp"
#include "lfa/smoothers/spai.hpp"
#include "lfa/smoothers/vanka.hpp"

namespace lfa::detail {
namespace {

bool lies_on(const Stencil& part, const Stencil& pattern) {
  return std::ranges::none_of(support(part),
                              [&](const Offset& offset) { return pattern.at(offset).is_zero(); });
}

double inner_product(const SystemStencil& a, const SystemStencil& b) {
  double sum = 0;
  for (const SystemStencil::Place& place : a.places())
    for (const auto& [offset, value] : a.at(place).entries())
      sum += (value * b.at(place).at(offset)).to_double();
  return sum;
}

}  // namespace

std::vector<SystemStencil> named_rivals(const Level& level, const Stencil& pattern) {
  constexpr std::size_t most_exact_unknowns = 30;  // of the systems that spai and vanka solve in fractions
  std::vector<SystemStencil> rivals;
  const auto add = [&](const auto& parameters) {
    try {
      const std::optional<SystemStencil> m = as_sparse_matrix(sweep_of(parameters, level), level.op);
      if (m && lies_on(pattern_of(*m), pattern) && inner_product(*m, *m) > 0 &&
          std::ranges::count(rivals, *m) == 0)
        rivals.push_back(*m);
    } catch (const InputError&) {  // it cannot be built for this operator
    }
  };
  add(Relaxation{});
  add(Relaxation{.collective = true});
  const std::size_t fields = level.op.rows();
  if (fields * pattern.entries().size() <= most_exact_unknowns) add(Spai{pattern});
  if (fields << pattern.dimension() <= most_exact_unknowns) add(ElementVanka{});
  for (const PublishedStencil& entry : published_stencils())
    if (entry.dimension == pattern.dimension() && lies_on(entry.stencil(), pattern)) add(entry);
  return rivals;
}

std::vector<DesignGoal> contained_goals(const DesignGoal& goal) {
  DesignGoal plain = goal;
  plain.rounding_loss.reset();
  std::vector<DesignGoal> goals;
  if (goal.distinct_sweeps) goals.emplace_back(plain).distinct_sweeps = false;
  const auto distance = [](const Offset& o) { return o[0] * o[0] + o[1] * o[1] + o[2] * o[2]; };
  const int farthest = distance(std::ranges::max(support(goal.pattern), {}, distance));
  plain.pattern = filtered(goal.pattern, [&](const Offset& o) { return distance(o) < farthest; });
  if (!plain.pattern.entries().empty()) goals.push_back(plain);
  return goals;
}

Coefficients coordinates_in(const StencilFamily& family, const std::vector<SystemStencil>& sweeps) {
  Coefficients x;
  for (int stencil = 0; stencil < family.stencil_count(); ++stencil) {
    const std::size_t sweep =
        std::ranges::find(family.stencil_of_sweep, stencil) - family.stencil_of_sweep.begin();
    // No two stencils of a basis share an entry.
    for (const SystemStencil& direction : family.basis)
      x.push_back(inner_product(direction, sweeps[sweep % sweeps.size()]) /
                  inner_product(direction, direction));
  }
  return x;
}

}  // namespace lfa::detail
