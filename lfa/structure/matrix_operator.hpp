#pragma once

#include "lfa/model/assembled_matrix.hpp"
#include "lfa/model/problem.hpp"

namespace lfa::detail {

/// A matrix, and what its owner says about it.
struct MatrixInput {
  SparseMatrix matrix;
  std::vector<int> shape;     // may be empty
  std::vector<Point> points;  // or these, with one for each row
  int point_dimension = 0;
  std::optional<SparseMatrix> interpolation;
  std::vector<Point> coarse_points;  // without them, a coarse unknown lies where its column is largest
};

/// The crystal and the interior operator of the matrix, with its transfers where they are known.
Discretization matrix_operator(MatrixInput input);

}  // namespace lfa::detail
