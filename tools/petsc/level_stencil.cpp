#include "tools/petsc/level_stencil.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <numeric>

#include "lfa/core/stencil_tools.hpp"

namespace lfa::detail {
namespace {

/// Reads rows as values on the offsets within the ghost width.
class RowReader {
 public:
  RowReader(Mat matrix, const LocalGrid& grid, const PetscInt* global)
      : offsets(offsets_within(on_axes(grid.dimension, grid.width, 0))),
        values(offsets.size()),
        matrix_(matrix),
        grid_(grid),
        global_(global) {}

  /// `total` is the sum of the sizes of all entries, also of those outside the ghost width.
  PetscErrorCode read(const Offset& point) {
    PetscInt count = 0;
    const PetscInt* columns = nullptr;
    const PetscScalar* entries = nullptr;
    const PetscInt row = global_[grid_.local_index(point)];
    PetscCall(MatGetRow(matrix_, row, &count, &columns, &entries));
    total = std::accumulate(entries, entries + count, 0.0,
                            [](double sum, double entry) { return sum + std::abs(entry); });
    for (std::size_t i = 0; i < offsets.size(); ++i) {
      const Offset to = plus(point, offsets[i]);
      const PetscInt* found = grid_.holds(to)
                                  ? std::find(columns, columns + count, global_[grid_.local_index(to)])
                                  : columns + count;
      values[i] = found == columns + count ? 0 : entries[found - columns];
    }
    PetscCall(MatRestoreRow(matrix_, row, &count, &columns, &entries));
    return 0;
  }
  double diagonal() const { return values[values.size() / 2]; }

  std::vector<Offset> offsets;
  std::vector<double> values;
  double total = 0;

 private:
  Mat matrix_;
  const LocalGrid& grid_;
  const PetscInt* global_;
};

}  // namespace

bool LocalGrid::holds(const Offset& point) const {
  for (int axis = 0; axis < 3; ++axis) {
    if (point[axis] < ghost_start[axis] || point[axis] >= ghost_start[axis] + ghosted[axis]) return false;
    if (!periodic[axis] && (point[axis] < 0 || point[axis] >= points[axis])) return false;
  }
  return true;
}

int LocalGrid::distance_to_boundary(const Offset& point) const {
  int distance = INT_MAX;
  for (int axis = 0; axis < dimension; ++axis)
    if (!periodic[axis]) distance = std::min({distance, point[axis], points[axis] - 1 - point[axis]});
  return distance;
}

PetscErrorCode read_grid(DM grid, LocalGrid& local) {
  DMDALocalInfo info;
  PetscCall(DMDAGetLocalInfo(grid, &info));
  PetscCheck(info.dof == 1, PetscObjectComm(reinterpret_cast<PetscObject>(grid)), PETSC_ERR_SUP,
             "lfa: the DMDA has %d fields, but only scalar problems are supported",
             static_cast<int>(info.dof));
  const auto offset = [](PetscInt x, PetscInt y, PetscInt z) {
    return Offset{static_cast<int>(x), static_cast<int>(y), static_cast<int>(z)};
  };
  local = {
      static_cast<int>(info.dim),
      static_cast<int>(info.sw),
      offset(info.mx, info.my, info.mz),
      offset(info.xs, info.ys, info.zs),
      offset(info.xm, info.ym, info.zm),
      offset(info.gxs, info.gys, info.gzs),
      offset(info.gxm, info.gym, info.gzm),
      {info.bx == DM_BOUNDARY_PERIODIC, info.by == DM_BOUNDARY_PERIODIC, info.bz == DM_BOUNDARY_PERIODIC}};
  return 0;
}

PetscErrorCode read_level_stencil(Mat matrix, DM grid, Stencil& stencil, double& centre, Vec jacobi) {
  MPI_Comm ranks = PetscObjectComm(reinterpret_cast<PetscObject>(matrix));
  LocalGrid local;
  PetscCall(read_grid(grid, local));
  ISLocalToGlobalMapping mapping = nullptr;
  const PetscInt* global = nullptr;
  PetscCall(DMGetLocalToGlobalMapping(grid, &mapping));
  PetscCall(ISLocalToGlobalMappingGetIndices(mapping, &global));
  RowReader row(matrix, local, global);

  const Offset middle = divide(local.points, {2, 2, 2});
  if (divide(minus(middle, local.start), local.owned) == Offset{}) PetscCall(row.read(middle));
  std::vector<double> interior = row.values;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, interior.data(), static_cast<int>(interior.size()), MPI_DOUBLE,
                             MPI_SUM, ranks));
  centre = interior[interior.size() / 2];
  PetscCheck(centre != 0 && std::isfinite(std::accumulate(interior.begin(), interior.end(), 0.0)), ranks,
             PETSC_ERR_ARG_WRONG,
             "lfa: the row in the middle of the grid has a zero diagonal, or is not finite");
  // Snapping to fractions restores the symmetry that rounding breaks.
  stencil = Stencil(local.dimension);
  double total = 0;
  for (std::size_t i = 0; i < interior.size(); ++i) {
    stencil.add(row.offsets[i],
                simplest_near(Rational::from_double(interior[i] / centre), Rational(1, 1L << 43)));
    total += std::abs(interior[i]);
  }

  const int reach = largest_radius(stencil);
  const auto agree = [&](double a, double b) { return std::abs(a - b) <= 1e-9 * total; };
  PetscInt first_row = 0;
  PetscInt offender = PETSC_MAX_INT;
  PetscScalar* weights = nullptr;
  PetscCall(VecGetOwnershipRange(jacobi, &first_row, nullptr));
  PetscCall(VecGetArray(jacobi, &weights));
  for (int i = 0; i < volume(local.owned); ++i) {
    const Offset point = plus(local.start, point_in(local.owned, i));
    PetscCall(row.read(point));
    const int distance = local.distance_to_boundary(point);
    const bool dirichlet = row.total == std::abs(row.diagonal());
    // Next to the boundary a row may have lost entries, but not its diagonal.
    const bool regular = distance > reach
                             ? agree(row.total, total) &&
                                   std::equal(interior.begin(), interior.end(), row.values.begin(), agree)
                             : agree(row.diagonal(), centre);
    if (row.diagonal() == 0 || (!dirichlet && !regular && distance > reach))
      offender = std::min(offender, first_row + i);
    weights[i] = dirichlet || !regular ? std::copysign(1 / row.total, row.diagonal()) : 0;
  }
  PetscCall(VecRestoreArray(jacobi, &weights));
  PetscCall(ISLocalToGlobalMappingRestoreIndices(mapping, &global));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &offender, 1, MPIU_INT, MPI_MIN, ranks));
  PetscCheck(offender == PETSC_MAX_INT, ranks, PETSC_ERR_ARG_WRONG,
             "lfa: the coefficients vary: row %" PetscInt_FMT
             " differs from the stencil in the middle of the grid, or reaches past the "
             "ghost width; a designed smoother needs one constant stencil",
             offender);
  return 0;
}

}  // namespace lfa::detail
