#pragma once

#include <map>

#include "lfa/core/stencil.hpp"
#include "lfa/notations/expression.hpp"

namespace lfa::detail {

/// A linear differential operator, as Σ c_p ∂^p u.
struct EquationText {
  int dimension = 1;
  std::map<Offset, Expression> coefficients;  // by the multi-index p
};

/// True if it holds a derivative such as u_xx.
bool is_equation(std::string_view text);
/// "-eps*u_xx - u_yy + 2 u_x = f". The right-hand side may be left out.
EquationText parse_equation(std::string_view text);

}  // namespace lfa::detail
