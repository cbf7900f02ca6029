#pragma once

#include <string>
#include <vector>

#include "lfa/model/system_stencil.hpp"

namespace lfa::detail {

/// A pattern is a stencil of ones. This one has the offsets up to `reach` for which `keep` holds.
Stencil pattern_where(int dimension, int reach, const std::function<bool(const Offset&)>& keep);
/// The `count` offsets nearest the centre; 15 in 3D is the star and the corners.
Stencil nearest_offsets(int dimension, int count);
/// Fails on a pattern with too many points.
Stencil within_limit(Stencil pattern);
/// The pattern, or else that of the operator.
Stencil pattern_or_own(const std::optional<Stencil>& pattern, const SystemStencil& op);
/// The offsets of a stencil, and the centre.
Stencil pattern_of(const SystemStencil& stencil);
/// The point counts that name a pattern.
std::vector<int> pattern_counts(int dimension);

}  // namespace lfa::detail
