#include <set>

#include "lfa/smoothers/published.hpp"

#include "lfa/core/fail.hpp"

namespace lfa::detail {

Stencil PublishedStencil::stencil() const {
  // Shell k holds the offsets of squared length k, but for 2D, which has none of length 3.
  Stencil result(dimension);
  for (const Offset& o : offsets_within(on_axes(dimension, 2, 0))) {
    const int length = o[0] * o[0] + o[1] * o[1] + o[2] * o[2];
    const std::size_t shell = dimension == 2 && length > 2 ? length - 1 : length;
    if (shell < weights.size()) result.add(o, scale * weights[shell]);
  }
  return result;
}

Sweep sweep_of(const PublishedStencil& entry, const Level& level) {
  if (entry.dimension != level.op.dimension())
    fail("the smoother {} is {}D, but the operator is {}D", entry.name, entry.dimension,
         level.op.dimension());
  const int sign = level.op.at({}, 0, 0).at({}).sign() < 0 ? -1 : 1;
  return {
      stencil_stage(SystemStencil::repeated(sign * level.stencil_scale * entry.stencil(), level.op.rows()))};
}

const std::vector<PublishedStencil>& published_stencils() {
  static const std::vector<PublishedStencil> stencils{
      {"m5-tw", "laplace2d", 2, {1, 61}, {17, 3}, "least-squares 5-point stencil of Tang and Wan"},
      {"vanka9", "laplace2d", 2, {1, 96}, {28, 4, 1}, "additive Vanka for laplace2d, as a stencil"},
      {"m5", "laplace2d", 2, {8, 41}, {6, 1}, "optimal 5-point stencil for laplace2d"},
      {"m9", "laplace2d", 2, {1, 24}, {44, 10, 3}, "optimal 9-point stencil for laplace2d"},
      {"m13", "laplace2d", 2, {1, 365}, {113, 28, 8, 4}, "optimal 13-point stencil for laplace2d"},
      {"m9-fem", "fem2d", 2, {4, 153}, {10, 1, 1}, "optimal 9-point stencil for fem2d"},
      {"m7", "laplace3d", 3, {1, 10}, {8, 1}, "optimal 7-point stencil for laplace3d"},
      {"m19", "laplace3d", 3, {1, 2000}, {404, 76, 15}, "optimal 19-point stencil for laplace3d"},
      {"m27", "laplace3d", 3, {1, 2000}, {376, 76, 22, 7}, "optimal 27-point stencil for laplace3d"}};
  return stencils;
}

}  // namespace lfa::detail
