#include "lfa/fourier/denominator.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/fourier/applied_landscape.hpp"
#include "lfa/fourier/search_constants.hpp"
#include "lfa/fourier/symbol_action.hpp"
#include "lfa/fourier/symbol_plan.hpp"

namespace lfa::detail {
namespace {

/// det(symbol) over its value at a generic frequency, which keeps it in range and takes out a constant phase.
std::optional<Denominator> determinant_denominator(const Operator& op,
                                                   const std::vector<double>& parameters) {
  const OperatorNode& node = op.node();
  std::function<Complex(const Frequency&)> logarithm;
  if (parameters.empty() && is_better_applied(op))
    logarithm = [action = std::make_shared<const SymbolAction>(op, node.period)](const Frequency& theta) {
      thread_local SymbolAction::Values values;
      if (!action->prepare(theta, values)) return Complex(NAN);
      return log_determinant(action->matrix(values));
    };
  else
    logarithm = [plan = std::make_shared<const SymbolPlan>(op, node.period),
                 parameters](const Frequency& theta) {
      thread_local SymbolPlan::Workspace work;
      const Matrix* symbol = plan->evaluate(theta, work, parameters);
      return symbol != nullptr ? log_determinant(*symbol) : Complex(NAN);
    };
  const auto generic = [&](const Frequency& shares) {
    return generic_frequency(shares, op.input().dimension, node.period);
  };
  const Complex unit = logarithm(generic({0.8371, 0.3119, 0.5743}));
  if (!std::isfinite(unit.real())) return std::nullopt;
  Denominator result{[=](const Frequency& theta) {
                       const Complex exponent = logarithm(theta) - unit;
                       return exponent.real() < -600 ? 0 : std::exp(exponent);
                     },
                     node.period, node.reach, true, search::least_determinant_radius};
  bool varies = false;
  for (const Frequency& shares : {Frequency{0.1733, -0.6907, 0.4211}, Frequency{-0.4519, 0.9203, -0.2287}}) {
    const Complex value = result.value(generic(shares));
    result.is_real = result.is_real && std::abs(value.imag()) <= 1e-10 * std::abs(value);
    varies = varies || std::abs(value - 1.0) > 1e-12;
  }
  return varies ? std::optional(result) : std::nullopt;
}

}  // namespace

Denominator scalar_denominator(const Symbol& symbol, const Offset& spacing) {
  const auto value = [symbol, spacing](const Frequency& theta) {
    return symbol({spacing[0] * theta[0], spacing[1] * theta[1], spacing[2] * theta[2]});
  };
  return {value, spacing, symbol.reach(), symbol.is_real(), search::least_radius};
}

std::vector<Denominator> denominators_of(const Operator& op, const std::vector<double>& parameters) {
  std::vector<Denominator> found;
  std::vector<const OperatorNode*> seen;
  for (const OperatorNode* node : nodes_in_order(op.node())) {
    if (node->kind != OperatorNode::Kind::inverse) continue;
    const OperatorNode& inverted = node->operands[0].node();
    const auto is_twin = [&](const OperatorNode* other) {
      return other == &inverted ||
             (inverted.stencil && other->stencil == inverted.stencil && other->input == inverted.input);
    };
    if (std::any_of(seen.begin(), seen.end(), is_twin)) continue;
    seen.push_back(&inverted);
    if (inverted.stencil && radius(*inverted.stencil) == Offset{}) continue;
    if (inverted.stencil && inverted.stencil->is_scalar())
      found.push_back(scalar_denominator(Symbol(inverted.stencil->scalar()), inverted.input.spacing));
    else if (const auto determinant = determinant_denominator(node->operands[0], parameters))
      found.push_back(*determinant);
  }
  return found;
}

}  // namespace lfa::detail
