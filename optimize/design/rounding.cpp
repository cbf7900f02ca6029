#include "optimize/design/rounding.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"

namespace lfa::detail {

Rounded round_stencils(const StencilSearch& search, const Coefficients& x, int stencil_count, double loss) {
  constexpr int largest_size = 1000000;
  const std::size_t n = x.size() / stencil_count;
  StencilSearch::Samples samples;
  const double allowed = search.supremum(x, samples, 0.9) * (1 + loss);
  Coefficients largest(stencil_count);
  for (std::size_t i = 0; i < x.size(); ++i) largest[i / n] = std::max(largest[i / n], std::abs(x[i]));

  for (int size = 1; size <= largest_size; size += 1 + size / 200) {
    std::vector<Coefficients> candidates(1);
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double ideal = size * x[i] / largest[i / n];
      const double nearest = std::round(ideal);
      const std::size_t count = candidates.size();
      for (Coefficients& candidate : candidates) candidate.push_back(nearest);
      for (std::size_t k = 0; k < count && x.size() <= 6 && std::abs(ideal - nearest) > 1e-6; ++k)
        candidates.emplace_back(Coefficients(candidates[k])).back() += ideal > nearest ? 1 : -1;
    }
    std::pair<double, Rounded> best{allowed, {}};
    for (const Coefficients& integers : candidates) {
      Coefficients trial(x.size());
      std::vector<Coefficients> scalings(stencil_count, trial);
      for (std::size_t i = 0; i < x.size(); ++i)
        scalings[i / n][i] = trial[i] = integers[i] * largest[i / n] / size;
      // The samples reject most candidates; each survivor adds its own worst frequencies to them.
      for (int round = 0; round < 8; ++round) {
        const double bound = search.descend(trial, samples, scalings);
        if (bound > best.first) break;
        const double value = search.supremum(trial, samples, 0.99);
        if (value <= best.first) best = {value, {integers, trial}};
        if (value <= bound * (1 + 1e-9)) break;
      }
    }
    if (!best.second.x.empty()) return best.second;
  }
  throw NoSolution(
      fmt::format("no integer stencil with entries up to {} stays within the loss", largest_size));
}

}  // namespace lfa::detail
