#pragma once

#include "lfa/model/stage.hpp"

namespace lfa::detail {

/// The sweeps of a Galerkin level under a smoother that was made for the finest grid alone. Lines, blocks and
/// sequences stay as they are. Stencils and point relaxations become Gauss-Seidel in 2^d colours, which needs
/// no weight; `reversed` turns their order round.
std::vector<Sweep> coarse_sweeps(const std::vector<Sweep>& finest, int dimension, bool reversed);

}  // namespace lfa::detail
