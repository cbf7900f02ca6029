#include "tools/petsc/level_rows.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lfa/numerics/matrix.hpp"
#include "tools/petsc/status.hpp"

namespace lfa::detail {
namespace {

class RowReader {
 public:
  RowReader(const OwnedRows& matrix, const LocalGrid& grid, LevelRows& rows)
      : matrix_(matrix),
        grid_(grid),
        rows_(rows),
        n_(grid.fields),
        offsets_(offsets_within(on_axes(grid.dimension, grid.width, 0))),
        centre_(static_cast<int>(offsets_.size()) / 2),
        last_targets_(n_),
        blocks_(offsets_.size(), Blocks(1UL * n_ * n_)) {
    for (const Offset& offset : offsets_) shifts_.push_back(grid.shift(offset));
  }

  PetscErrorCode run() {
    PetscCall(grid_.first_rows(first_rows_));
    rows_.store = grid_.planes();
    rows_.fixed.resize(n_);
    rows_.reciprocals.resize(n_);
    rows_.inverse.resize(1UL * n_ * n_);
    for (auto* planes : {&rows_.fixed, &rows_.reciprocals, &rows_.inverse, &blocks_[centre_]})
      for (Plane& plane : *planes) plane = rows_.store.take();
    PetscInt next = 0;
    for (int line = 0; line < grid_.lines(); ++line)
      for (int at = grid_.line_index(line), end = at + grid_.owned[0]; at < end; ++at) {
        for (int field = 0; field < n_; ++field) read_row(next++, at, field);
        invert_block(at);
      }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, offenders_.data(), 2, MPIU_INT, MPI_MIN, grid_.ranks()));
    PetscCheck(offenders_[0] == PETSC_MAX_INT, grid_.ranks(), PETSC_ERR_ARG_WRONG,
               "lfa: row %" PetscInt_FMT " is not finite, or reaches past the DMDA's ghost width",
               offenders_[0]);
    PetscCheck(offenders_[1] == PETSC_MAX_INT, grid_.ranks(), PETSC_ERR_ARG_WRONG,
               "lfa: the diagonal block at row %" PetscInt_FMT " is singular", offenders_[1]);
    PetscCall(agree_on_pattern());
    PetscCall(take_mean());
    return divide_by_blocks();
  }

 private:
  /// Where an entry of a row goes: its column is that of this field, this far off in a plane.
  struct Target {
    int shift = 0;
    PetscInt field = 0;
    double* values = nullptr;
  };

  /// An entry nearly always has the target that it had in the row before.
  void read_row(PetscInt owned_row, int at, int field) {
    const PetscInt* const around = &first_rows_[at];
    const PetscInt row = *around + field;
    std::vector<Target>& targets = last_targets_[field];
    targets.resize(std::max<std::size_t>(targets.size(), matrix_.length(owned_row)));
    Target* next = targets.data();
    bool is_coupled = false;
    matrix_.for_each_entry(owned_row, [&](PetscInt column, double entry) {
      Target& target = *next++;
      if (entry == 0) return;
      is_coupled = is_coupled || column != row;
      if (target.values == nullptr || around[target.shift] + target.field != column)
        target = find_target(around, field, column);
      if (target.values != nullptr && std::isfinite(entry))
        target.values[at] = entry;
      else
        offenders_[0] = std::min(offenders_[0], row);
    });
    const double diagonal = blocks_[centre_][field * n_ + field][at];
    (is_coupled ? rows_.reciprocals : rows_.fixed)[field][at] = diagonal == 0 ? 0 : 1 / diagonal;
  }

  Target find_target(const PetscInt* around, int row_field, PetscInt column) {
    for (std::size_t slot = 0; slot < shifts_.size(); ++slot) {
      const PetscInt field = column - around[shifts_[slot]];
      if (field < 0 || field >= n_) continue;
      Plane& plane = blocks_[slot][row_field * n_ + field];
      if (plane.empty()) plane = rows_.store.take();
      return {shifts_[slot], field, plane.data()};
    }
    return {};
  }

  void invert_block(int at) {
    const auto is_free = [&](int field) { return rows_.fixed[field][at] == 0; };
    bool regular = true;
    if (n_ == 1) {
      rows_.inverse[0][at] = rows_.reciprocals[0][at];
      regular = !is_free(0) || rows_.inverse[0][at] != 0;
    } else {
      block_.set_zero(n_, n_);
      for (int i = 0; i < n_ * n_; ++i)
        block_(i / n_, i % n_) =
            is_free(i / n_) && is_free(i % n_) ? blocks_[centre_][i][at] : (i / n_ == i % n_ ? 1 : 0);
      if (block_.entries != last_block_.entries) last_regular_ = invert(last_block_ = block_, inverse_);
      regular = last_regular_;
      for (int i = 0; i < n_ * n_; ++i)
        rows_.inverse[i][at] = is_free(i / n_) ? inverse_(i / n_, i % n_).real() : 0;
    }
    if (!regular) offenders_[1] = std::min(offenders_[1], first_rows_[at]);
  }

  /// Planes are exchanged, so every rank must hold the same ones.
  PetscErrorCode agree_on_pattern() {
    std::vector<int> used;
    for (const Blocks& blocks : blocks_)
      for (const Plane& plane : blocks) used.push_back(plane.empty() ? 0 : 1);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, used.data(), static_cast<int>(used.size()), MPI_INT, MPI_MAX,
                               grid_.ranks()));
    auto next = used.begin();
    for (Blocks& blocks : blocks_)
      for (Plane& plane : blocks)
        if (*next++ != 0 && plane.empty()) plane = rows_.store.take();
    return petsc_success;
  }

  PetscErrorCode take_mean() {
    int reach = 0;
    for (std::size_t slot = 0; slot < offsets_.size(); ++slot)
      if (std::any_of(blocks_[slot].begin(), blocks_[slot].end(),
                      [](const Plane& plane) { return !plane.empty(); }))
        for (const int step : offsets_[slot]) reach = std::max(reach, std::abs(step));
    // A small grid has no rows that far from the walls.
    int margin = reach + 1;
    while (margin > 0 && grid_.distance_to_wall(divide(grid_.points, {2, 2, 2})) < margin) --margin;
    std::vector<int> inner;
    inner.reserve(volume(grid_.owned));
    for (int line = 0; line < grid_.lines(); ++line) {
      Offset point = grid_.line_start(line);
      for (int at = grid_.line_index(line), end = at + grid_.owned[0]; at < end; ++at, ++point[0])
        if (rows_.reciprocals[0][at] != 0 && grid_.distance_to_wall(point) >= margin) inner.push_back(at);
    }
    rows_.mean = SystemStencil(grid_.dimension, n_, n_);
    for (std::size_t slot = 0; slot < offsets_.size(); ++slot)
      for (int i = 0; i < n_ * n_; ++i)
        if (!blocks_[slot][i].empty())
          PetscCall(add_to_mean(blocks_[slot][i], inner, rows_.mean.at({}, i / n_, i % n_), offsets_[slot]));
    return petsc_success;
  }

  PetscErrorCode add_to_mean(const Plane& entries, const std::vector<int>& inner, Stencil& mean,
                             const Offset& offset) {
    std::array<double, 2> sums{0, static_cast<double>(inner.size())};
    std::array<double, 2> ends{-HUGE_VAL, -HUGE_VAL};  // the largest, and minus the least
    for (const int at : inner) {
      const double share = entries[at] * rows_.reciprocals[0][at];
      sums[0] += share;
      ends = {std::max(ends[0], share), std::max(ends[1], -share)};
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums.data(), 2, MPI_DOUBLE, MPI_SUM, grid_.ranks()));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, ends.data(), 2, MPI_DOUBLE, MPI_MAX, grid_.ranks()));
    PetscCheck(sums[1] > 0, grid_.ranks(), PETSC_ERR_ARG_WRONG,
               "lfa: no row inside the grid has both a diagonal and couplings in its first field");
    // Snapping to fractions restores the symmetry that rounding breaks.
    const double width = ends[0] + ends[1];
    const double value = width < 1e-9 ? ends[0] : sums[0] / sums[1];
    mean.add(offset, simplest_near(Rational::from_double(value),
                                   width < 1e-9 ? Rational(1, 1L << 43) : Rational(1, 1000)));
    rows_.spread = std::max({rows_.spread, ends[0] - value, ends[1] + value});
    return petsc_success;
  }

  /// D⁻¹ times these blocks, whose planes it reuses.
  Blocks divided(Blocks blocks) {
    if (n_ == 1) {
      std::ranges::transform(blocks[0], rows_.inverse[0], blocks[0].begin(), std::multiplies());
      return blocks;
    }
    // D itself is no longer needed, so its place holds the spare planes.
    Blocks result = std::exchange(blocks_[centre_], blocks);
    for (int i = 0; i < n_ * n_; ++i) {
      if (result[i].empty()) result[i] = rows_.store.take();
      std::ranges::fill(result[i], 0);
      for (int k = 0; k < n_; ++k)
        for (std::size_t at = 0; at < blocks[k * n_ + i % n_].size(); ++at)
          result[i][at] += rows_.inverse[i / n_ * n_ + k][at] * blocks[k * n_ + i % n_][at];
    }
    return result;
  }

  PetscErrorCode divide_by_blocks() {
    for (int slot = 0; slot < static_cast<int>(offsets_.size()); ++slot)
      if (slot != centre_ && std::any_of(blocks_[slot].begin(), blocks_[slot].end(),
                                         [](const Plane& plane) { return !plane.empty(); }))
        rows_.couplings[offsets_[slot]] = divided(std::move(blocks_[slot]));
    for (auto* planes : {&rows_.inverse, &rows_.reciprocals})
      for (Plane& plane : *planes) PetscCall(grid_.fill_ghosts(plane));
    if (rows_.is_cross()) {
      for (auto& coupling : rows_.couplings)
        for (Plane& plane : coupling.second) PetscCall(grid_.fill_ghosts(plane));
      return petsc_success;
    }
    for (int field = 0; field < n_; ++field) {
      Plane sums = rows_.store.take();
      for (const auto& coupling : rows_.couplings)
        for (int column = 0; column < n_; ++column)
          std::transform(sums.begin(), sums.end(), coupling.second[field * n_ + column].begin(), sums.begin(),
                         [](double sum, double entry) { return sum + std::abs(entry); });
      rows_.bound = std::max(rows_.bound, 1 + *std::max_element(sums.begin(), sums.end()));
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &rows_.bound, 1, MPI_DOUBLE, MPI_MAX, grid_.ranks()));
    return petsc_success;
  }

  const OwnedRows& matrix_;
  const LocalGrid& grid_;
  LevelRows& rows_;
  int n_;
  std::vector<Offset> offsets_;
  int centre_;
  std::vector<std::vector<Target>> last_targets_;  // for each field's row
  std::vector<int> shifts_;
  std::vector<Blocks> blocks_;  // A, by offset
  std::vector<PetscInt> first_rows_;
  /// The first row that cannot be read, and the first singular one.
  std::array<PetscInt, 2> offenders_{PETSC_MAX_INT, PETSC_MAX_INT};
  Matrix block_;
  Matrix last_block_;
  Matrix inverse_;
  bool last_regular_ = true;
};

}  // namespace

bool LevelRows::is_cross() const {
  return couplings.size() == 2UL * mean.dimension() &&
         std::all_of(couplings.begin(), couplings.end(), [](const auto& coupling) {
           const Offset& o = coupling.first;
           return steps_in(o) == 1;
         });
}

PetscErrorCode read_rows(const OwnedRows& matrix, const LocalGrid& grid, LevelRows& rows) {
  return RowReader(matrix, grid, rows).run();
}

}  // namespace lfa::detail
