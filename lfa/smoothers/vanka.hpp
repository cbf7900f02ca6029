#pragma once

#include "lfa/core/fail.hpp"
#include "lfa/model/smoother.hpp"
#include "lfa/numerics/elimination.hpp"

namespace lfa::detail {

struct ElementVanka {};

/// Each element solves for all unknowns at its corners, and a point averages the 2^d elements around it:
///   M = 2^-d Σ_e R_eᵀ (R_e A R_eᵀ)⁻¹ R_e, in exact arithmetic.
inline Sweep sweep_of(const ElementVanka& /*unused*/, const Level& level) {
  const SystemStencil& op = level.op;
  const int fields = op.rows();
  const std::vector<Offset> corners = points_of(on_axes(op.dimension(), 2, 1));
  const int size = static_cast<int>(corners.size()) * fields;
  SystemStencil average(op.dimension(), fields, fields, op.period());
  for (const Offset& element : points_of(op.period())) {
    const auto point = [&](int unknown) { return plus(element, corners[unknown / fields]); };
    std::vector<std::vector<Rational>> local(size, std::vector<Rational>(size));
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j)
        local[i][j] = op.at(point(i), i % fields, j % fields).at(minus(point(j), point(i)));
    const auto inverse = invert_exactly(local);
    if (!inverse) fail("vanka cannot be built: the operator is singular on an element");
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j)
        average.at(point(i), i % fields, j % fields)
            .add(minus(point(j), point(i)), (*inverse)[i][j] / corners.size());
  }
  return {stencil_stage(average)};
}

}  // namespace lfa::detail
