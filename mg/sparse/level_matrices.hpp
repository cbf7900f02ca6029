#pragma once

#include "mg/sparse/assembly.hpp"
#include "mg/sparse/sparse_levels.hpp"

namespace lfa::detail {

struct LevelMatrices {
  Sparse op, interpolation, restriction;
  std::vector<Correction> pre, post;
  Correction solve;  // on the last level, unless that has sweeps
};

std::vector<LevelMatrices> level_matrices(const SparseRequest& request);

}  // namespace lfa::detail
