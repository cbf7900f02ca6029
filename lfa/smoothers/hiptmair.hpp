#pragma once

#include "lfa/core/fail.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/model/smoother.hpp"

namespace lfa::detail {

struct Hiptmair {
  Visit order = Visit::simultaneous;  // Jacobi, or Gauss-Seidel
  double edges = 1;
  double vertices = 1;
};

/// Relaxation on the edges, and then on the potentials, whose gradients G the first cannot damp:
///   (I - G M(Gᵀ A G) Gᵀ A)(I - M(A) A).
inline Sweep sweep_of(const Hiptmair& parameters, const Level& level) {
  const int dimension = level.crystal.dimension;
  SystemStencil gradient(dimension, level.crystal.size(), 1);
  for (int axis = 0; axis < level.crystal.size(); ++axis) {
    const Offset half = level.crystal.half_shift(axis);
    if (level.crystal.size() != dimension || half[axis] != 1 || half[0] + half[1] + half[2] != 1)
      fail("hiptmair needs one unknown on the edge along each axis, as curlcurl2d and curlcurl3d have");
    gradient.at({}, axis, 0) = 1 / level.mesh[axis] * along_axis(dimension, axis, 0, {-1, 1});
  }
  const SystemStencil potential = product(transposed(gradient), product(level.op, gradient));
  if (potential.scalar().at({}).is_zero())
    fail("hiptmair needs an operator that does not vanish on gradients; give sigma > 0");
  const Grid vertices{dimension, level.crystal.spacing};
  const Operator g = stencil_operator(gradient, vertices, level.grid());
  const BlockStage points{.order = parameters.order};
  const Operator solve = inverse(
      stencil_operator(correction_factors({points, parameters.vertices}, potential)[0].stencil, vertices));
  const Operator error = identity(level.grid()) - parameters.vertices * (g * solve * adjoint(g)) *
                                                      stencil_operator(level.op, level.grid());
  return {{points, parameters.edges}, {FormulaStage{std::make_shared<const Operator>(error)}}};
}

}  // namespace lfa::detail
