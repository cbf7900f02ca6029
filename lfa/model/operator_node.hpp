#pragma once

#include <optional>
#include <vector>

#include "lfa/core/limits.hpp"
#include "lfa/model/operator.hpp"
#include "lfa/model/system_stencil.hpp"

namespace lfa::detail {

struct OperatorNode {
  enum class Kind {
    stencil,
    injection,  // keeps the values at the coarse points
    sum,
    product,
    scaled,     // by `factor`
    parameter,  // scaled by the design variable number `parameter`
    inverse,
    adjoint
  };
  Kind kind = Kind::stencil;
  Grid input;
  Grid output;
  std::vector<Operator> operands;
  std::optional<SystemStencil> stencil;
  Rational factor;
  int parameter = 0;
  Offset period = unit_box;  // in units of the finest mesh
  int reach = 1;             // the largest stencil radius inside, which tells how fast the symbol can vary
  int depth = 1;
};

Operator stencil_operator(const SystemStencil& stencil, const Grid& input, const Grid& output);
inline Operator stencil_operator(const SystemStencil& stencil, const Grid& grid) {
  return stencil_operator(stencil, grid, grid);
}
Operator injection(const Grid& fine, const Grid& coarse);
Operator scaled(const Rational& factor, const Operator& a);
Operator parameter_times(int parameter, const Operator& a);

/// The stencil that a sum or product of stencils on one grid amounts to; fails, naming `purpose`, otherwise.
SystemStencil explicit_stencil(const Operator& a, const std::string& purpose);

/// Every node under `root` once, each after its operands.
std::vector<const OperatorNode*> nodes_in_order(const OperatorNode& root);

/// The rows of a symbol on this grid when all is repeated with `period`. Fails past the limit.
int symbol_size(const Grid& grid, const Offset& period, int limit = limits::symbol_rows);

}  // namespace lfa::detail
