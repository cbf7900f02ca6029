#pragma once

#include <petscdmda.h>

#include "lfa/core/lattice.hpp"

namespace lfa::detail {

/// The part of a DMDA that one rank holds.
struct LocalGrid {
  int dimension = 0;
  int width = 0;  // of the ghost layer
  Offset points{};
  Offset start{};
  Offset owned{};
  Offset ghost_start{};
  Offset ghosted{};
  std::array<bool, 3> periodic{};

  bool holds(const Offset& point) const;
  /// The place of a point in a local vector.
  int local_index(const Offset& point) const { return index_in(ghosted, minus(point, ghost_start)); }
  int distance_to_boundary(const Offset& point) const;
};

PetscErrorCode read_grid(DM grid, LocalGrid& local);

/// Reads the stencil in the middle of the grid, divided by its `centre`, and refuses a matrix whose other
/// interior rows differ. A row that is not the stencil's, such as a Dirichlet row, gets a Jacobi weight in
/// `jacobi`; all others get zero.
PetscErrorCode read_level_stencil(Mat matrix, DM grid, Stencil& stencil, double& centre, Vec jacobi);

}  // namespace lfa::detail
