#pragma once

#include <vector>

#include "lfa/core/symmetry.hpp"
#include "lfa/model/system_stencil.hpp"

namespace lfa::detail {

struct BlockBasis {
  std::vector<SystemStencil> stencils;
  Group symmetries;
};

/// A basis of the block stencils on a pattern that share the symmetries of the systems. A symmetry may
/// permute the fields and change their signs, as a reflection does to the displacements of elasticity.
BlockBasis block_basis(const std::vector<SystemStencil>& operators, const Stencil& pattern,
                       const Offset& coarsening);

}  // namespace lfa::detail
