#include "reports/parts/equation.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lfa/core/text.hpp"

namespace lfa::detail {

std::string equation_text(const Problem& problem, const Level& level) {
  if (problem.matrix() != nullptr) return "A u = f";
  if (problem.sigma) return "-div(k grad u) + sigma u = f";
  if (!problem.coefficient.empty()) {
    const double sigma = problem.variables.at("sigma").to_double();
    return sigma == 0 ? "-div(k grad u) = f"
                      : fmt::format("-div(k grad u) {} {:.6g} u = f", sigma < 0 ? '-' : '+', std::abs(sigma));
  }
  if (!level.solved().is_scalar()) return fmt::format("A ({}) = f", join(level.crystal.names(), ", "));
  const Stencil& op = level.solved().scalar();
  std::string text;
  for (int order = 0; order <= 6 * largest_radius(op); ++order) {
    std::string terms;
    for (const Offset& p : derivatives_of_order(op.dimension(), order)) {
      Rational coefficient = moment(op, p);
      std::string name = order == 0 ? "u" : "u_";
      for (int axis = 0; axis < 3; ++axis) {
        name.append(p[axis], "xyz"[axis]);
        for (int k = 1; k <= p[axis]; ++k) coefficient *= level.mesh[axis] / k;
      }
      if (coefficient.is_zero()) continue;
      const std::string size = fmt::format("{:.6g}", std::abs(coefficient.to_double()));
      terms +=
          fmt::format(" {} {}{}", coefficient.sign() < 0 ? '-' : '+', size == "1" ? "" : size + " ", name);
    }
    text.insert(0, terms);
    // What follows the first derivatives of even order is the truncation error.
    if (order >= 2 && order % 2 == 0 && (!terms.empty() || (!text.empty() && !is_symmetric(op)))) break;
  }
  return (text[1] == '-' ? "-" : "") + text.substr(3) + " = f";
}

std::string scale_text(const Problem& problem) {
  if (problem.matrix() != nullptr) return "the matrix's numbers as given";
  const std::string h = "h = " + mesh_text(problem.h, problem.dimension());
  if ((problem.outer_operator ? problem.outer_operator->source : problem.discretization).uses_mesh) return h;
  const SystemStencil op = solved_operator(problem);
  const std::optional<int> order = op.is_scalar() ? differential_order(op.scalar()).value : std::nullopt;
  if (problem.as_given || !order) return h + " and the operator's numbers as given";
  return fmt::format("{} and the operator's numbers times h^-{}", h, *order);
}

}  // namespace lfa::detail
