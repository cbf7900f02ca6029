#pragma once

#include <functional>
#include <optional>
#include <string>

#include "lfa/input/expression.hpp"
#include "lfa/operator.hpp"

namespace lfa::detail {

/// What the names in a formula stand for.
struct FormulaScope {
  Variables variables;
  std::function<std::optional<Operator>(const std::string&)> find;
};

/// Evaluates a formula of a method file on operators. A number stands for that multiple of the identity:
/// of the operator beside it, or else of `grid`.
Operator evaluate_formula(const Expression& formula, const FormulaScope& scope, const Grid& grid);

}  // namespace lfa::detail
