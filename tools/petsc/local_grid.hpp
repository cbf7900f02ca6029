#pragma once

#include <petscdmda.h>
#include <petscsf.h>

#include <vector>

#include "lfa/core/lattice.hpp"
#include "tools/petsc/planes.hpp"

namespace lfa::detail {

/// The part of a DMDA that one rank holds. Its ghosts include the corners, and are zero beyond a wall.
class LocalGrid {
 public:
  /// With so many times the ghost width of the DMDA.
  PetscErrorCode create(DM grid, int widths = 1);
  PetscErrorCode destroy();

  int dimension = 0;
  int fields = 0;
  int width = 0;  // of the ghost layer
  int depth = 0;  // how often the program's grid was coarsened
  Offset points{};
  Offset start{};
  Offset owned{};

  MPI_Comm ranks() const { return PetscObjectComm(reinterpret_cast<PetscObject>(ghosts_)); }
  PlaneStore planes() const { return PlaneStore(volume(ghosted_)); }
  /// How far a plane's index moves with an offset.
  int shift(const Offset& o) const { return o[0] + ghosted_[0] * (o[1] + ghosted_[1] * o[2]); }

  /// The owned points lie on lines along x. These are a line's first point, and its index in a plane.
  int lines() const { return owned[1] * owned[2]; }
  Offset line_start(int line) const { return plus(start, {0, line % owned[1], line / owned[1]}); }
  int line_index(int line) const { return shift(minus(line_start(line), ghost_start_)); }
  int distance_to_wall(const Offset& point) const;

  /// For each index of a plane, the matrix's first row at that point. Beyond a wall, a point's rows are
  /// negative.
  PetscErrorCode first_rows(std::vector<PetscInt>& rows) const;
  /// Gives the ghosts the values of their owners; and the transpose of that.
  PetscErrorCode fill_ghosts(Plane values) const;
  PetscErrorCode add_ghosts(Plane values) const;

 private:
  PetscErrorCode link_ghosts(DM grid);

  Offset ghost_start_{};
  Offset ghosted_{};
  std::array<bool, 3> periodic_{};
  PetscSF ghosts_ = nullptr;  // from the owner's plane to each ghost
};

}  // namespace lfa::detail
