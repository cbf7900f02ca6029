#include "mg/coarsening/coarse_sweeps.hpp"

#include <algorithm>

namespace lfa::detail {

std::vector<Sweep> coarse_sweeps(const std::vector<Sweep>& finest, int dimension, bool reversed) {
  Sweep colours;
  const Offset modulus = on_axes(dimension, 2, 1);
  for (const Offset& residue : points_of(modulus))
    colours.push_back({BlockStage{.colour = {modulus, residue}}});
  if (reversed) std::reverse(colours.begin(), colours.end());
  std::vector<Sweep> sweeps = finest;
  for (Sweep& sweep : sweeps)
    if (is_pointwise(sweep[0]) || sweep[0].as<StencilStage>() != nullptr ||
        sweep[0].as<FormulaStage>() != nullptr || sweep[0].as<PairStage>() != nullptr)
      sweep = colours;
  return sweeps;
}

}  // namespace lfa::detail
