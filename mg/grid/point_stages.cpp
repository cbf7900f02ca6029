#include "mg/grid/point_stages.hpp"

#include <algorithm>

namespace lfa::detail {

bool is_pointwise(const Stage& stage) {
  const auto* blocks = stage.as<BlockStage>();
  return blocks != nullptr && blocks->block == unit_box && blocks->order == Visit::simultaneous;
}

bool is_decoupled(const Colouring& colour, const Stencil& op) {
  // A reflection at the boundary would bring a wider stencil back onto its own colour.
  if (largest_radius(op) > 1) return false;
  const Colouring through_origin{colour.modulus, {}, colour.checkerboard};
  const std::vector<Offset> offsets = support(op);
  return std::none_of(offsets.begin(), offsets.end(),
                      [&](const Offset& o) { return o != Offset{} && through_origin.contains(o); });
}

Stencil unweighted_stencil(const Stage& stage, const Stencil& op) {
  return is_pointwise(stage) ? 1 / op.at({}) * Stencil::identity(op.dimension())
                             : stage.as<StencilStage>()->inverse.scalar();
}

}  // namespace lfa::detail
