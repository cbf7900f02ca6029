#pragma once

#include <map>

#include "lfa/model/system_stencil.hpp"
#include "tools/petsc/local_grid.hpp"
#include "tools/petsc/owned_rows.hpp"

namespace lfa::detail {

/// A fields × fields matrix at each point, row by row. An empty plane is zero.
using Blocks = std::vector<Plane>;

/// A level's matrix, as A = D (I + Σ C_o), with D the block of each point and C_o = D⁻¹ A_o for each offset.
/// A row that holds only its diagonal, as a Dirichlet row does, is set aside: it is zero in all of these.
struct LevelRows {
  PlaneStore store;
  Blocks inverse;  // D⁻¹
  std::map<Offset, Blocks> couplings;
  /// For each field: 1 over the diagonal, in the rows that are set aside, and in the others.
  std::vector<Plane> fixed;
  std::vector<Plane> reciprocals;

  /// The mean of the rows away from the walls, each over its point's first diagonal entry.
  SystemStencil mean;
  /// The most that an entry of those rows differs from the mean.
  double spread = 0;
  /// Gershgorin's bound on the eigenvalues of D⁻¹ A.
  double bound = 0;

  /// True if the points are coupled along the axes only, to their nearest neighbours.
  bool is_cross() const;
};

PetscErrorCode read_rows(const OwnedRows& matrix, const LocalGrid& grid, LevelRows& rows);

}  // namespace lfa::detail
