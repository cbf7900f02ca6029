#include "tools/petsc/local_grid.hpp"

#include <algorithm>
#include <climits>

namespace lfa::detail {
namespace {

Offset offset_of(PetscInt x, PetscInt y, PetscInt z) {
  return {static_cast<int>(x), static_cast<int>(y), static_cast<int>(z)};
}

}  // namespace

PetscErrorCode LocalGrid::create(DM grid, int widths) {
  DMDALocalInfo info;
  PetscInt coarsened = 0;
  PetscCall(DMDAGetLocalInfo(grid, &info));
  PetscCall(DMGetCoarsenLevel(grid, &coarsened));
  dimension = static_cast<int>(info.dim);
  fields = static_cast<int>(info.dof);
  width = widths * static_cast<int>(info.sw);
  depth = static_cast<int>(std::max<PetscInt>(coarsened, 0));
  points = offset_of(info.mx, info.my, info.mz);
  start = offset_of(info.xs, info.ys, info.zs);
  owned = offset_of(info.xm, info.ym, info.zm);
  periodic_ = {info.bx == DM_BOUNDARY_PERIODIC, info.by == DM_BOUNDARY_PERIODIC,
               info.bz == DM_BOUNDARY_PERIODIC};

  ghost_start_ = minus(start, on_axes(dimension, width, 0));
  ghosted_ = plus(owned, on_axes(dimension, 2 * width, 0));
  return link_ghosts(grid);
}

/// A star-shaped DMDA exchanges no corners, and copies all owned values each time. This does neither.
PetscErrorCode LocalGrid::link_ghosts(DM grid) {
  std::array<PetscInt, 3> parts{};
  std::array<const PetscInt*, 3> ranges{};
  PetscCall(DMDAGetInfo(grid, nullptr, nullptr, nullptr, nullptr, &parts[0], &parts[1], &parts[2], nullptr,
                        nullptr, nullptr, nullptr, nullptr, nullptr));
  PetscCall(DMDAGetOwnershipRanges(grid, &ranges[0], &ranges[1], &ranges[2]));
  std::vector<PetscInt> places;
  std::vector<PetscSFNode> owners;
  const auto link = [&](const Offset& point) {
    PetscSFNode owner{0, 0};
    for (int axis = dimension; axis-- > 0;) {
      if (!periodic_[axis] && (point[axis] < 0 || point[axis] >= points[axis])) return;
      PetscInt part = 0;
      PetscInt within = modulo(point[axis], points[axis]);
      while (within >= ranges[axis][part]) within -= ranges[axis][part++];
      owner.rank = owner.rank * parts[axis] + part;
      owner.index = owner.index * (ranges[axis][part] + 2 * width) + within + width;
    }
    places.push_back(shift(minus(point, ghost_start_)));
    owners.push_back(owner);
  };
  for (int line = 0; line < ghosted_[1] * ghosted_[2]; ++line) {
    Offset point = plus(ghost_start_, {0, line % ghosted_[1], line / ghosted_[1]});
    const bool crosses = divide(minus({start[0], point[1], point[2]}, start), owned) == Offset{};
    for (int x = 0; x < ghosted_[0]; ++x, ++point[0])
      if (!crosses || x < width || x >= width + owned[0]) link(point);
  }
  PetscCall(PetscSFCreate(PetscObjectComm(reinterpret_cast<PetscObject>(grid)), &ghosts_));
  return PetscSFSetGraph(ghosts_, volume(ghosted_), static_cast<PetscInt>(places.size()), places.data(),
                         PETSC_COPY_VALUES, owners.data(), PETSC_COPY_VALUES);
}

PetscErrorCode LocalGrid::destroy() { return PetscSFDestroy(&ghosts_); }

int LocalGrid::distance_to_wall(const Offset& point) const {
  int distance = INT_MAX;
  for (int axis = 0; axis < dimension; ++axis)
    if (!periodic_[axis]) distance = std::min({distance, point[axis], points[axis] - 1 - point[axis]});
  return distance;
}

PetscErrorCode LocalGrid::first_rows(std::vector<PetscInt>& rows) const {
  const PetscInt count = static_cast<PetscInt>(volume(owned)) * fields;
  PetscInt next = 0;
  PetscCallMPI(MPI_Scan(&count, &next, 1, MPIU_INT, MPI_SUM, ranks()));
  next -= count;
  rows.assign(volume(ghosted_), -fields);
  for (int line = 0; line < lines(); ++line)
    for (int at = line_index(line), end = at + owned[0]; at < end; ++at, next += fields) rows[at] = next;
  PetscCall(PetscSFBcastBegin(ghosts_, MPIU_INT, rows.data(), rows.data(), MPI_REPLACE));
  return PetscSFBcastEnd(ghosts_, MPIU_INT, rows.data(), rows.data(), MPI_REPLACE);
}

PetscErrorCode LocalGrid::fill_ghosts(Plane values) const {
  PetscCall(PetscSFBcastBegin(ghosts_, MPI_DOUBLE, values.data(), values.data(), MPI_REPLACE));
  return PetscSFBcastEnd(ghosts_, MPI_DOUBLE, values.data(), values.data(), MPI_REPLACE);
}

PetscErrorCode LocalGrid::add_ghosts(Plane values) const {
  PetscCall(PetscSFReduceBegin(ghosts_, MPI_DOUBLE, values.data(), values.data(), MPI_SUM));
  return PetscSFReduceEnd(ghosts_, MPI_DOUBLE, values.data(), values.data(), MPI_SUM);
}

}  // namespace lfa::detail
