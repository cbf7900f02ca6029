#include "lfa/gallery/differences.hpp"

#include <algorithm>
#include "lfa/core/stencil_tools.hpp"
#include "lfa/numerics/elimination.hpp"

namespace lfa::detail {
namespace {

/// The w on the points first ≤ o ≤ last with Σ w_o o^k = k! for k = derivative, and 0 for all other low k.
std::vector<Rational> difference_weights(int derivative, int first, int last) {
  std::vector<std::vector<Rational>> rows;
  Rational factorial = 1;
  for (int k = 0; k <= last - first; factorial *= ++k) {
    auto& row = rows.emplace_back();
    for (int o = first; o <= last; ++o) row.push_back(power(o, k));
    row.push_back(k == derivative ? factorial : 0);
  }
  return solve_exactly(rows).value();
}

}  // namespace

Stencil finite_differences(const std::map<Offset, Rational>& coefficients, int dimension, const Mesh& h,
                           const DifferenceScheme& scheme) {
  Rational diffusion;  // positive for -Δ
  for (const auto& [p, c] : coefficients)
    if (p[0] + p[1] + p[2] == 2 && std::max({p[0], p[1], p[2]}) == 2) diffusion += -c;
  Stencil result(dimension);
  for (const auto& [p, c] : coefficients) {
    Stencil term = c * Stencil::identity(dimension);
    for (int axis = 0; axis < dimension; ++axis) {
      if (p[axis] == 0) continue;
      int last = (p[axis] - 1) / 2 + (scheme.order + 1) / 2;
      int first = -last;
      if (scheme.upwind && p[0] + p[1] + p[2] == 1) {
        const int downstream = (scheme.order - 1) / 2;
        const bool flows_right = (c.sign() > 0) == (diffusion.sign() >= 0);
        first = flows_right ? downstream - scheme.order : -downstream;
        last = first + scheme.order;
      }
      term = power(h[axis], -p[axis]) *
             along_axis(dimension, axis, first, difference_weights(p[axis], first, last)) * term;
    }
    result = result + term;
  }
  return result;
}

}  // namespace lfa::detail
