#pragma once

#include "lfa/gallery/patterns.hpp"
#include "lfa/model/smoother.hpp"
#include "lfa/numerics/elimination.hpp"

namespace lfa::detail {

struct Spai {
  std::optional<Stencil> pattern;  // by default the operator's own
};

/// Minimises the Frobenius norm of I - M A, row by row: M (A Aᵀ) = Aᵀ on the pattern.
inline Sweep sweep_of(const Spai& parameters, const Level& level) {
  const SystemStencil& op = level.op;
  const std::vector<Offset> offsets = support(pattern_or_own(parameters.pattern, op));
  const SystemStencil transpose = transposed(op);
  const SystemStencil gram = product(op, transpose);
  const int fields = op.rows();
  const int size = static_cast<int>(offsets.size()) * fields;
  SystemStencil inverse(op.dimension(), fields, fields, op.period());
  for (const auto& [point, row, column] : op.places()) {
    if (column != 0) continue;
    std::vector<std::vector<Rational>> normal(size);
    for (int i = 0; i < size; ++i) {
      const Offset& own = offsets[i / fields];
      for (int j = 0; j < size; ++j)
        normal[i].push_back(
            gram.at(plus(point, own), i % fields, j % fields).at(minus(offsets[j / fields], own)));
      normal[i].push_back(transpose.at(point, row, i % fields).at(own));
    }
    const std::vector<Rational> weights = solve_exactly(normal).value();  // normal equations are consistent
    for (int i = 0; i < size; ++i) inverse.at(point, row, i % fields).add(offsets[i / fields], weights[i]);
  }
  return {stencil_stage(inverse)};
}

}  // namespace lfa::detail
