#pragma once

#include "lfa/model/stage.hpp"
#include "mg/grid/direct_solver.hpp"
#include "tools/petsc/level_rows.hpp"

namespace lfa::detail {

/// A stage of lines, patches or sequences. It runs on each rank's own points, as PETSc's SOR does, so its
/// lines and patches are cut where the ranks meet.
class LocalStage {
 public:
  LocalStage(const Stage& stage, const OwnedRows& matrix, const LevelRows& rows, const LocalGrid& grid);

  /// out = C in, on the rank's part of two vectors.
  void apply(const double* in, double* out) const;

 private:
  /// For each owned row: its place among those that the correction sees, and LevelRows::fixed.
  std::vector<int> places_;
  std::vector<double> fixed_;
  int size_ = 0;
  Correction correction_;
};

}  // namespace lfa::detail
