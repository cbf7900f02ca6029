#include "tools/petsc/local_stage.hpp"

#include "mg/sparse/corrections.hpp"

namespace lfa::detail {
LocalStage::LocalStage(const Stage& stage, const OwnedRows& matrix, const LevelRows& rows,
                       const LocalGrid& grid) {
  // The box starts at a multiple of the period, so that all ranks agree on the blocks and the colours.
  const Offset padding = minus(grid.start, times(divide(grid.start, stage.period()), stage.period()));
  const Offset box = plus(grid.owned, padding);
  size_ = volume(box) * grid.fields;
  for (int line = 0; line < grid.lines(); ++line) {
    const int first = index_in(box, plus(minus(grid.line_start(line), grid.start), padding));
    for (int x = 0; x < grid.owned[0]; ++x)
      for (int field = 0; field < grid.fields; ++field) {
        places_.push_back(field * volume(box) + first + x);
        fixed_.push_back(rows.fixed[field][grid.line_index(line) + x]);
      }
  }

  // The padding and the rows that are set aside become rows of the identity, with a zero residual.
  std::vector<MatrixEntry> entries;
  std::vector<bool> is_free(size_);
  const auto count = static_cast<PetscInt>(places_.size());
  for (PetscInt row = 0; row < count; ++row) {
    if (fixed_[row] != 0) continue;
    is_free[places_[row]] = true;
    double diagonal = 0;
    double leaving = 0;  // to other ranks
    matrix.for_each_entry(row, [&](PetscInt column, double value) {
      const PetscInt own = column - matrix.first();
      if (value != 0 && own >= 0 && own < count && fixed_[own] == 0)
        entries.push_back({places_[row], places_[own], value});
      if (own < 0 || own >= count) leaving += std::abs(value);
      if (own == row) diagonal = value;
    });
    if (const auto* hybrid = stage.as<HybridStage>())
      entries.push_back({places_[row], places_[row], hybrid->diagonal(diagonal, leaving) - diagonal});
  }
  for (int place = 0; place < size_; ++place)
    if (!is_free[place]) entries.push_back({place, place, 1});
  const Box cells{grid.dimension, times(box, on_axes(grid.dimension, 1, 0)), true};
  correction_ = matrix_correction(stage, entries, Numbering(std::vector(grid.fields, Shape(cells, {}))));
}

void LocalStage::apply(const double* in, double* out) const {
  std::vector<double> values(size_);
  for (std::size_t row = 0; row < places_.size(); ++row)
    values[places_[row]] = fixed_[row] == 0 ? in[row] : 0;
  correction_(values.data());
  for (std::size_t row = 0; row < places_.size(); ++row)
    out[row] = values[places_[row]] + fixed_[row] * in[row];
}

}  // namespace lfa::detail
