#pragma once

#include "tools/petsc/level_smoother.hpp"
#include "tools/petsc/local_grid.hpp"

namespace lfa::detail {

/// If some row of a scalar level is not the reference's, a scaled stencil gives way to the entries that the
/// solver and `export` have for it. Each rank finds them on its own points and a few layers around those. All
/// ranks must call this.
PetscErrorCode add_own_rows(DM dm, const LocalGrid& grid, const LevelRows& rows, StageForm& form);

}  // namespace lfa::detail
