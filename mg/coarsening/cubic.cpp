#include "mg/coarsening/cubic.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/lattice.hpp"

namespace lfa::detail {

std::vector<std::vector<AxisTap>> cubic_taps(int fine, int coarse, double origin, double spacing,
                                             bool wraps) {
  const int count = wraps ? 4 : std::min(coarse, 4);
  const auto position = [&](int node) {
    const int inside = modulo(node, coarse);
    return origin + spacing * inside + 1.0 * (node - inside) / coarse * fine;
  };
  std::vector<std::vector<AxisTap>> taps(fine);
  for (int i = 0; i < fine; ++i) {
    const int centred = static_cast<int>(std::floor((i - origin) / spacing)) - 1;
    const int first = wraps ? centred : std::clamp(centred, 0, coarse - count);
    for (int node = first; node < first + count; ++node) {
      double weight = 1;
      for (int other = first; other < first + count; ++other)
        if (other != node) weight *= (i - position(other)) / (position(node) - position(other));
      if (weight != 0) taps[i].push_back({modulo(node, coarse), weight});
    }
  }
  return taps;
}

}  // namespace lfa::detail
