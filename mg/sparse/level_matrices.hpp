#pragma once

#include "mg/sparse/assembly.hpp"
#include "mg/sparse/sparse_levels.hpp"

namespace lfa::detail {

struct LevelMatrices {
  Sparse op, interpolation, restriction;
  Sparse outer;  // on the finest level: the operator of the equations, if that is not `op`
  std::vector<Correction> pre, post;
  Correction solve;  // on the last level, unless that has sweeps
};

std::vector<LevelMatrices> level_matrices(const SparseRequest& request);

}  // namespace lfa::detail
