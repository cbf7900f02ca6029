#include <algorithm>
#include <cmath>

#include "lfa/smoothers/registry.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/limits.hpp"

namespace lfa::detail {

/// Far from the boundary the ILU(0) factors are constant. With A ≈ (D + L) D⁻¹ (D + U) on A's pattern they
/// are the fixed point of f_o = a_o - Σ l_p u_(o-p) / d, which the elimination itself approaches.
Sweep incomplete_lu(const SmootherRequest& request) {
  const Stencil& op = scalar_operator(request);
  const std::vector<Offset> offsets = support(op);
  const auto index_of = [&](const Offset& o) {
    return static_cast<std::size_t>(std::find(offsets.begin(), offsets.end(), o) - offsets.begin());
  };
  const std::size_t centre = index_of({});
  if (centre == offsets.size()) fail("ilu0 divides by the diagonal, which is zero");
  if (offsets.size() > limits::pattern_points)
    fail("ilu0 takes operators of up to {} points", limits::pattern_points);
  std::vector<std::array<std::size_t, 3>> fill;  // target, lower and upper entry
  std::vector<double> entries;
  for (const Offset& o : offsets) {
    entries.push_back((op.at(o) / op.at({})).to_double());
    for (const Offset& p : offsets)
      if (const Offset q = minus(o, p); precedes(p, {}) && precedes({}, q) && index_of(q) < offsets.size())
        fill.push_back({index_of(o), index_of(p), index_of(q)});
  }

  std::vector<double> factors = entries;
  double change = 1;
  for (int step = 0; step < 300000 && change > 1e-16; ++step) {
    std::vector<double> next = entries;
    for (const auto& [target, l, u] : fill) next[target] -= factors[l] * factors[u] / factors[centre];
    change = 0;
    for (std::size_t i = 0; i < next.size(); ++i) change += std::abs(next[i] - factors[i]);
    factors = next;
  }
  if (!(change < 1e-13) || factors[centre] <= 0)
    throw NoSolution("ilu0 has no constant limit for this operator: its pivots vanish or do not settle");

  Stage stage;
  stage.kind = Stage::Kind::incomplete_lu;
  stage.lower = stage.upper = Stencil(op.dimension());
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    const Rational value = Rational::from_double(factors[i]);
    if (!precedes({}, offsets[i]))
      stage.lower.add(offsets[i], value / Rational::from_double(factors[centre]));
    if (!precedes(offsets[i], {})) stage.upper.add(offsets[i], value * op.at({}));
  }
  return {stage};
}

}  // namespace lfa::detail
