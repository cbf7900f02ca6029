#pragma once

#include "tools/petsc/level_smoother.hpp"

namespace lfa::detail {

/// The entries of one stage on a rank's points. Lines with equal entries share them, so a coefficient that is
/// constant in parts stays in the cache.
class StageMatrix {
 public:
  StageMatrix(const StageForm& form, const LevelRows& rows, const LocalGrid& grid);

  /// out = C in, with the fields of each owned point in a row. `in` has a plane for each field, with its
  /// ghosts.
  void apply(const LocalGrid& grid, const std::vector<Plane>& in, double* out) const;
  /// out += Cᵀ in, also on the ghosts.
  void add_transposed(const LocalGrid& grid, const double* in, std::vector<Plane>& out) const;

 private:
  /// Adds what is not a path: a scaled stencil, the colour, and the rows that are set aside.
  void finish_line(const StageForm& form, const LevelRows& rows, const LocalGrid& grid, int line,
                   std::span<double> entries) const;
  std::size_t place_of(const Offset& offset) const;

  std::vector<Offset> offsets_;

  /// A line has its values for every offset, row and column in turn. There is room for all lines, but only
  /// the pages of the distinct ones are touched.
  Buffer distinct_;
  std::vector<const double*> of_line_;
};

/// How far a stage reaches.
int reach_of(const StageForm& form);

}  // namespace lfa::detail
