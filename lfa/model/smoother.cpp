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

Smoother designed_smoother(OptimalStencil request) { return through_the_designer(std::move(request)); }

Smoother designed_smoother(StoredDesign request) {
  const auto counts = request.sweeps.size() > 1
                          ? std::optional(std::pair(request.goal.pre, request.goal.post))
                          : std::nullopt;
  Smoother smoother = through_the_designer(std::move(request));
  smoother.sweep_counts = counts;
  return smoother;
}

}  // namespace lfa::detail
