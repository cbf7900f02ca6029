#pragma once

#include <functional>
#include <optional>
#include <string>

#include "lfa/model/operator.hpp"
#include "lfa/notations/expression.hpp"

namespace lfa::detail {

/// The error operator of one sweep of a named smoother or a stencil on `a`.
Operator sweep_operator(const Operator& a, const std::string& smoother, double omega,
                        bool is_complex = false);

/// What the names in a formula stand for.
struct FormulaScope {
  Variables variables;
  std::function<std::optional<Operator>(const std::string&)> find;
  /// Every operator is in its real form, with each real part followed by its imaginary part.
  bool is_complex = false;

  /// A stencil lists what a point gives to those around it, as an interpolation's does.
  bool mirrors_stencils = false;
  /// An operator on one field stands for the same on each.
  bool repeats_stencils = false;

  /// The grid of one field, at the points of `grid`.
  Grid one_field(const Grid& grid) const;
};

/// Evaluates a formula of a method file on operators. A number stands for that multiple of the identity:
/// of the operator beside it, or else of `grid`.
Operator evaluate_formula(const Expression& formula, const FormulaScope& scope, const Grid& grid);

}  // namespace lfa::detail
