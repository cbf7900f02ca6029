#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "lfa/model/hierarchy.hpp"

namespace lfa::detail {

/// The correction of a stage is its weight times a product of stencils and inverse stencils.
struct Factor {
  SystemStencil stencil;
  bool inverted = false;
};

/// The factors in the order they are applied to the residual. None for a formula or a sequence of overlapping
/// patches, which are no such products.
std::vector<Factor> correction_factors(const Stage& stage, const SystemStencil& op);
/// The stencil M of a sweep that is I - M A with a constant scalar M, weight included.
std::optional<Stencil> as_stencil(const Sweep& sweep, const SystemStencil& op);
/// The M of a sweep u += M (f - A u), where that is sparse: its stages invert nothing beyond one cell.
std::optional<SystemStencil> as_sparse_matrix(const Sweep& sweep, const SystemStencil& op);
SystemStencil colour_mask(const Colouring& colour, const Offset& block, int dimension, int fields);

/// The error operator of some sweeps in a row: Π (I - C A), with the first stage on the right. `a` is `op` on
/// its grid.
/// With `has_open_weight`, the design variable number 0 multiplies each stage's correction.
Operator sweeps_error(const std::vector<Sweep>& sweeps, const SystemStencil& op, const Operator& a,
                      bool has_open_weight = false);
/// P = stencil ∘ injectionᵀ, and R = injection ∘ stencil.
Operator interpolation_operator(const SystemStencil& stencil, const Grid& coarse, const Grid& fine);
Operator restriction_operator(const SystemStencil& stencil, const Grid& fine, const Grid& coarse);

/// The error operators of the pre- and the post-smoothing of a level, whose operator is `a`.
using Smoothing = std::function<std::pair<Operator, Operator>(const Level& level, const Operator& a)>;
std::pair<Operator, Operator> level_smoothing(const Level& level, const Operator& a);

/// The error operator of one cycle: post (I - P (I - E_coarse) Ac⁻¹ R A) pre. With an outer operator it is
/// I - B outer, where B = (I - E) A⁻¹.
Operator cycle_error(const Hierarchy& hierarchy, const Smoothing& smoothing = level_smoothing);

/// The two-grid error operator of a level, S - U V, and the nodes of that formula: S = post pre, U = post P
/// with the correction's weight, and V = Ac⁻¹ R A pre. With D = A⁻¹ outer, S becomes I - D + S D, and V
/// becomes V D.
struct CyclePieces {
  Operator smoothing;
  Operator up;
  Operator down;
  Operator two_grid;
};
/// For each level but the last.
std::vector<CyclePieces> cycle_pieces(const Hierarchy& hierarchy);

}  // namespace lfa::detail
