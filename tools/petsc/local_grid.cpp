#include "tools/petsc/local_grid.hpp"

#include <algorithm>
#include <climits>

namespace lfa::detail {
namespace {

Offset offset_of(PetscInt x, PetscInt y, PetscInt z) {
  return {static_cast<int>(x), static_cast<int>(y), static_cast<int>(z)};
}

}  // namespace

/// A star-shaped DMDA exchanges no corners, so this makes a twin with the same ownership.
PetscErrorCode LocalGrid::create(DM grid) {
  DMDALocalInfo info;
  PetscInt coarsened = 0;
  PetscCall(DMDAGetLocalInfo(grid, &info));
  PetscCall(DMGetCoarsenLevel(grid, &coarsened));
  dimension = static_cast<int>(info.dim);
  fields = static_cast<int>(info.dof);
  width = static_cast<int>(info.sw);
  depth = static_cast<int>(std::max<PetscInt>(coarsened, 0));
  points = offset_of(info.mx, info.my, info.mz);
  start = offset_of(info.xs, info.ys, info.zs);
  owned = offset_of(info.xm, info.ym, info.zm);
  periodic_ = {info.bx == DM_BOUNDARY_PERIODIC, info.by == DM_BOUNDARY_PERIODIC,
               info.bz == DM_BOUNDARY_PERIODIC};

  std::array<PetscInt, 3> parts{};
  std::array<const PetscInt*, 3> ranges{};
  PetscCall(DMDAGetInfo(grid, nullptr, nullptr, nullptr, nullptr, &parts[0], &parts[1], &parts[2], nullptr,
                        nullptr, nullptr, nullptr, nullptr, nullptr));
  PetscCall(DMDAGetOwnershipRanges(grid, &ranges[0], &ranges[1], &ranges[2]));
  const auto boundary = [&](int axis) {
    return axis >= dimension ? DM_BOUNDARY_NONE
                             : (periodic_[axis] ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_GHOSTED);
  };
  PetscCall(DMDACreate(PetscObjectComm(reinterpret_cast<PetscObject>(grid)), &twin_));
  PetscCall(DMSetDimension(twin_, dimension));
  PetscCall(DMDASetSizes(twin_, points[0], points[1], points[2]));
  PetscCall(DMDASetNumProcs(twin_, parts[0], dimension > 1 ? parts[1] : 1, dimension > 2 ? parts[2] : 1));
  PetscCall(DMDASetBoundaryType(twin_, boundary(0), boundary(1), boundary(2)));
  PetscCall(DMDASetDof(twin_, 1));
  PetscCall(DMDASetStencilType(twin_, DMDA_STENCIL_BOX));
  PetscCall(DMDASetStencilWidth(twin_, width));
  PetscCall(DMDASetOwnershipRanges(twin_, ranges[0], dimension > 1 ? ranges[1] : nullptr,
                                   dimension > 2 ? ranges[2] : nullptr));
  PetscCall(DMSetUp(twin_));
  PetscCall(DMDAGetLocalInfo(twin_, &info));
  ghost_start_ = offset_of(info.gxs, info.gys, info.gzs);
  ghosted_ = offset_of(info.gxm, info.gym, info.gzm);
  PetscCall(DMCreateGlobalVector(twin_, &whole_));
  return VecCreateSeqWithArray(PETSC_COMM_SELF, 1, volume(ghosted_), nullptr, &local_);
}

PetscErrorCode LocalGrid::destroy() {
  for (Vec* vector : {&whole_, &local_}) PetscCall(VecDestroy(vector));
  return DMDestroy(&twin_);
}

int LocalGrid::distance_to_wall(const Offset& point) const {
  int distance = INT_MAX;
  for (int axis = 0; axis < dimension; ++axis)
    if (!periodic_[axis]) distance = std::min({distance, point[axis], points[axis] - 1 - point[axis]});
  return distance;
}

PetscErrorCode LocalGrid::numbers(std::vector<PetscInt>& global) const {
  PetscInt next = 0;
  PetscCall(VecGetOwnershipRange(whole_, &next, nullptr));
  Plane counted = plane();
  for (int line = 0; line < lines(); ++line)
    for (int x = 0, first = line_index(line); x < owned[0]; ++x)
      counted[first + x] = static_cast<double>(++next);
  PetscCall(fill_ghosts(counted));
  global.resize(counted.size());
  std::transform(counted.begin(), counted.end(), global.begin(),
                 [](double x) { return static_cast<PetscInt>(x) - 1; });
  return 0;
}

PetscErrorCode LocalGrid::fill_ghosts(Plane& values) const {
  PetscScalar* own = nullptr;
  PetscCall(VecGetArrayWrite(whole_, &own));
  for (int line = 0; line < lines(); ++line)
    std::copy_n(&values[line_index(line)], owned[0], own + 1L * line * owned[0]);
  PetscCall(VecRestoreArrayWrite(whole_, &own));
  PetscCall(VecPlaceArray(local_, values.data()));
  PetscCall(DMGlobalToLocal(twin_, whole_, INSERT_VALUES, local_));
  return VecResetArray(local_);
}

PetscErrorCode LocalGrid::add_ghosts(Plane& values) const {
  PetscCall(VecSet(whole_, 0));
  PetscCall(VecPlaceArray(local_, values.data()));
  PetscCall(DMLocalToGlobal(twin_, local_, ADD_VALUES, whole_));
  PetscCall(VecResetArray(local_));
  const PetscScalar* own = nullptr;
  PetscCall(VecGetArrayRead(whole_, &own));
  for (int line = 0; line < lines(); ++line)
    std::copy_n(own + 1L * line * owned[0], owned[0], &values[line_index(line)]);
  return VecRestoreArrayRead(whole_, &own);
}

}  // namespace lfa::detail
