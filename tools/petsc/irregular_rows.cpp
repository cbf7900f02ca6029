#include "tools/petsc/irregular_rows.hpp"

#include <cmath>

#include "lfa/core/stencil_tools.hpp"
#include "mg/sparse/carried_stencil.hpp"
#include "tools/petsc/status.hpp"

namespace lfa::detail {
namespace {

/// Calls visit(index in a plane, point counted from the first owned one).
template <class Call>
void for_owned_points(const LocalGrid& grid, const Call& visit) {
  for (int line = 0; line < grid.lines(); ++line)
    for (int x = 0; x < grid.owned[0]; ++x)
      visit(grid.line_index(line) + x, Offset{x, line % grid.owned[1], line / grid.owned[1]});
}

bool has_other_rows(const LocalGrid& grid, const LevelRows& rows, const Stencil& reference) {
  bool differs = false;
  for (const auto& coupling : rows.couplings) {
    const double share = (reference.at(coupling.first) / reference.at({})).to_double();
    const int shift = grid.shift(coupling.first);
    const Plane& own = coupling.second[0];
    for_owned_points(grid, [&](int at, const Offset&) {
      differs = differs || (rows.reciprocals[0][at] * rows.reciprocals[0][at + shift] != 0 &&
                            std::abs(own[at] - share) > exact_row_share);
    });
  }
  return differs;
}

/// The matrix on the points of `wide` and its ghosts, which are numbered as in a plane.
PetscErrorCode read_window(const LocalGrid& grid, const LocalGrid& wide, const LevelRows& rows,
                           std::vector<MatrixEntry>& entries) {
  PlaneStore store = wide.planes();
  const auto widen = [&](const Plane& from, const Plane& to) {
    for_owned_points(
        grid, [&](int at, const Offset& point) { to[wide.line_index(0) + wide.shift(point)] = from[at]; });
    return wide.fill_ghosts(to);
  };
  const Plane reciprocals = store.take();
  const Plane shares = store.take();
  const Offset size = plus(wide.owned, on_axes(wide.dimension, 2 * wide.width, 0));
  PetscCall(widen(rows.reciprocals[0], reciprocals));
  for (int row = 0; row < volume(size); ++row)
    if (reciprocals[row] != 0) entries.push_back({row, row, 1 / reciprocals[row]});
  for (const auto& [offset, planes] : rows.couplings) {
    PetscCall(widen(planes[0], shares));
    for (int row = 0; row < volume(size); ++row) {
      const int column = row + wide.shift(offset);
      if (divide(plus(point_in(size, row), offset), size) == Offset{} && shares[row] != 0 &&
          reciprocals[row] != 0 && reciprocals[column] != 0)
        entries.push_back({row, column, shares[row] / reciprocals[row]});
    }
  }
  return petsc_success;
}

}  // namespace

PetscErrorCode add_own_rows(DM dm, const LocalGrid& grid, const LevelRows& rows, StageForm& form) {
  constexpr int overlap = 4;  // in ghost widths; the edge of the window then hardly changes an owned row
  if (!form.scaled || grid.fields > 1) return petsc_success;
  int differs = has_other_rows(grid, rows, form.reference->scalar()) ? 1 : 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &differs, 1, MPI_INT, MPI_MAX, grid.ranks()));
  if (differs == 0) return petsc_success;
  LocalGrid wide;
  std::vector<MatrixEntry> entries;
  PetscCall(wide.create(dm, overlap));
  PetscCall(read_window(grid, wide, rows, entries));
  PetscCall(wide.destroy());

  const Offset margin = on_axes(grid.dimension, wide.width, 0);
  const Offset size = plus(grid.owned, plus(margin, margin));
  const Numbering numbering(
      {Shape(Box{grid.dimension, times(size, on_axes(grid.dimension, 1, 0)), true}, {})});
  // The ranks must agree on the offsets.
  for (const Offset& offset : support(pattern_of(*form.scaled))) form.own[offset].resize(volume(grid.owned));
  for (const auto& coupling : rows.couplings) form.own[coupling.first].resize(volume(grid.owned));
  for (const MatrixEntry& entry : entries_of(carried_stencil(
           *form.scaled, {*form.reference, numbering, nullptr, [&] { return entries; }, false}))) {
    const Offset point = minus(point_in(size, entry.row), margin);
    const auto values = form.own.find(minus(point_in(size, entry.column), point_in(size, entry.row)));
    if (divide(point, grid.owned) == Offset{} && values != form.own.end())
      values->second[index_in(grid.owned, point)] = entry.value;
  }
  form.scaled.reset();
  return petsc_success;
}

}  // namespace lfa::detail
