#pragma once

#include "lfa/fourier/cycle_tree.hpp"
#include "lfa/fourier/factors.hpp"

namespace lfa::detail {

/// True if the blocks of each level are best stored, as those of scalar operators and small systems are.
bool has_small_pieces(const Hierarchy& hierarchy);
/// True if a cycle's symbol is large, and the pieces of its levels are small. Fails if no path can take it.
bool is_better_as_tree(const Hierarchy& hierarchy, const std::vector<CyclePieces>& pieces);

/// The landscape of a cycle by CycleTree. Past limits::symbol_rows it is rough.
Landscape tree_landscape(const Hierarchy& hierarchy, const std::vector<CyclePieces>& pieces, Measure measure,
                         const Group& known);

/// (‖E^(power + 1) x‖/‖E x‖)^(1/power) for a fixed generic x. It tends to the spectral radius, and unlike
/// that is smooth in the parameters of a method. NaN where the symbol is singular.
double softened_radius(const CycleTree& tree, const Frequency& theta, int power);

}  // namespace lfa::detail
