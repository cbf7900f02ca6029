#include "optimize/proof/optimum.hpp"

#include <algorithm>

#include "lfa/fourier/factors.hpp"
#include "lfa/numerics/elimination.hpp"
#include "optimize/proof/closed_form.hpp"

namespace lfa::detail {
namespace {

bool is_covered(const Claim& claim) {
  try {
    check_claim(claim);
    return true;
  } catch (const Refuted&) {
    return false;
  }
}

/// I, A, A², ..., as long as they fit on the pattern.
std::vector<Stencil> powers_within(const Stencil& op, const Stencil& pattern) {
  std::vector<Stencil> powers;
  const auto fits = [&](const auto& entry) { return !pattern.at(entry.first).is_zero(); };
  for (Stencil next = Stencil::identity(op.dimension());
       largest_radius(op) > 0 && std::all_of(next.entries().begin(), next.entries().end(), fits);
       next = next * op)
    powers.push_back(next);
  return powers;
}

void reduce(PreciseOptimum& result, int digits) {
  const Claim& claim = result.claim;
  ConvexProblem problem = result.whole.problem;
  const std::vector<Stencil> powers = powers_within(problem.operators[0], claim.family);
  if (powers.size() < 2 || claim.op.dimension() == 1) return;
  if (!claim.whole_pattern) {
    std::vector<std::vector<Rational>> rows;
    for (const auto& [offset, value] : problem.basis[0].entries()) {
      auto& row = rows.emplace_back();
      for (const Stencil& one : powers) row.push_back(one.at(offset));
      row.push_back(value);
    }
    if (const auto polynomial = solve_exactly(rows)) {
      result.reduced = result.whole;
      result.polynomials = {*polynomial};
    }
    return;
  }
  // Chebyshev's bound on the range of the symbol tells whether a polynomial can be optimal.
  const Interval range = real_range(problem.operators[0], claim.coarsening);
  const double best =
      1 / std::cosh(static_cast<double>(powers.size()) *
                    std::acosh(std::abs((range.high + range.low) / (range.high - range.low))));
  if (!(best <= result.whole.solution.upper + 1e-12)) return;
  problem.basis = powers;
  result.reduced = solve_part(claim, problem, digits);
  result.polynomials.assign(powers.size(), std::vector<Rational>(powers.size()));
  for (std::size_t k = 0; k < powers.size(); ++k) result.polynomials[k][k] = 1;
}

}  // namespace

PreciseOptimum::Part solve_part(const Claim& claim, ConvexProblem problem, int digits) {
  ConvexSolution solution = solve_convex(problem);
  std::optional<Optimum> optimum =
      is_covered(claim) ? refine(claim, problem, solution, digits) : std::nullopt;
  if (!optimum) optimum = unrefined(claim, solution);
  return {std::move(problem), std::move(solution), std::move(*optimum)};
}

PreciseOptimum precise_optimum(const Claim& claim, int digits) {
  const Rational unit = largest_entry(claim.op) * (claim.op.at({}).sign() < 0 ? -1 : 1);
  const Stencil op = 1 / unit * claim.op;
  const ConvexProblem problem =
      claim.whole_pattern
          ? pattern_problem({op}, claim.family, claim.coarsening)
          : weight_problem(op, 1 / largest_entry(claim.family) * claim.family, claim.coarsening);
  PreciseOptimum result{claim, unit, solve_part(claim, problem, digits), {}, {}};
  if (is_covered(claim)) reduce(result, digits);
  return result;
}

Stencil PreciseOptimum::stencil() const {
  const Part& part = reported();
  Stencil result(claim.op.dimension());
  for (std::size_t j = 0; j < part.problem.basis.size(); ++j)
    result = result + part.optimum.coefficients[j] / unit * part.problem.basis[j];
  return result;
}

std::optional<Stencil> PreciseOptimum::integer_stencil() const {
  const Stencil precise = stencil();
  std::vector<Rational> values;
  for (const auto& entry : precise.entries()) values.push_back(entry.second);
  const int digits = reported().optimum.digits;
  const auto ratios = integer_ratios(values, std::min(digits, 40), digits > 30 ? 1000000 : 1000);
  if (!ratios) return std::nullopt;
  Stencil integers(precise.dimension());
  auto ratio = ratios->begin();
  for (const auto& entry : precise.entries()) integers.add(entry.first, *ratio++);
  return 1 / integer_unit(integers) * integers;
}

}  // namespace lfa::detail
