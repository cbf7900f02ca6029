#include "optimize/check/cycle_theorem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "optimize/check/proof_file.hpp"
#include "optimize/check/root_bounds.hpp"
#include "optimize/check/theorem.hpp"

namespace lfa::detail {

Rational root_radius(const ExactMethod& method, FactorKind kind, const Rational& bound) {
  return kind == FactorKind::smoothing ? power(bound, method.sweeps()) : bound;
}

void check_factor_bounds(const ExactMethod& method, FactorKind kind, const FactorBounds& bounds,
                         long long work_limit) {
  constexpr int longest_bound = 400;  // bits
  const std::string name = factor_key(kind);
  require(bounds.lower.sign() >= 0 && bounds.lower < bounds.upper &&
              bit_size(bounds.lower) + bit_size(bounds.upper) <= longest_bound,
          fmt::format("the bounds on {} must be short fractions with 0 ≤ lower < upper", name));
  require(!bounds.closed_form || (bounds.lower <= *bounds.closed_form && *bounds.closed_form <= bounds.upper),
          fmt::format("the closed form of {} lies outside its bounds", name));
  for (int axis = 0; axis < 3; ++axis)
    require(method.coarsening[axis] == 1 ||
                std::abs(bounds.witness[axis][1]) <= std::abs(bounds.witness[axis][0]),
            fmt::format("the witness of {} is no low frequency", name));
  Work work(work_limit);
  try {
    const std::vector<RootPolynomial> factors = characteristic_factors(method, kind, work);
    const auto reaches = [&](const RootPolynomial& p) {
      return has_root_beyond(p, bounds.witness, root_radius(method, kind, bounds.lower), work);
    };
    require(bounds.lower.is_zero() || std::ranges::any_of(factors, reaches),
            fmt::format("{} does not reach its lower bound at the witness", name));
    for (const RootPolynomial& p : factors)
      require(has_all_roots_within(p, root_radius(method, kind, bounds.upper), work),
              fmt::format("an eigenvalue reaches the upper bound on {}, or comes too near it to tell", name));
  } catch (const Work::Exhausted&) {
    require(false, fmt::format("{} is undecided at the work limit of {} operations", name, work_limit));
  }
}

void check_cycle_restatements(ProofReader& reader, const CycleTheorem& theorem) {
  const Json& file = reader.file();
  const Json& words = member(file, "method");
  const ExactMethod& method = theorem.method;
  const auto require_value = [&](const Json& object, const char* key, const Json& expected) {
    require(reader.take(member(object, key)) == expected,
            fmt::format("\"{}\" differs from the one in the proof", key));
  };
  require_value(file, "command", "analyze");
  require_value(words, "dimension", method.dimension);
  require_value(words, "coarsening", offset_json(method.coarsening, method.dimension));
  require_value(words, "pre", method.pre.size());
  require_value(words, "post", method.post.size());
  if (theorem.of(FactorKind::convergence)) require_value(words, "levels", 2);
  require_value(file, "operator", system_json(method.nodes[method.op].stencil, true));
  require(magnitude(reader.fraction(file, "omega") - method.omega) <= power(10, -9) * magnitude(method.omega),
          "\"omega\" differs from the one in the proof");
  if (words.contains("samples")) return;
  const Rational slack = power(10, -6);
  for (const FactorKind kind : factor_kinds)
    if (const auto& bounds = theorem.of(kind)) {
      const Rational value = reader.fraction(file, factor_key(kind));
      require(bounds->lower - slack <= value && value <= bounds->upper + slack,
              fmt::format("\"{}\" lies outside the proved bounds", factor_key(kind)));
    }
}

std::string bounds_statement(const ExactMethod& method, FactorKind kind, const FactorBounds& bounds) {
  const std::string range = fmt::format("between {} and {}", decimal_bound(bounds.lower, bounds.upper, false),
                                        decimal_bound(bounds.lower, bounds.upper, true));
  const std::string setting = fmt::format(
      "in {}D, with coarsening by {}, and with the operator and the sweeps of the proof at ω = {}",
      method.dimension, sizes_text(method.coarsening, method.dimension), method.omega.to_string());
  return (kind == FactorKind::smoothing
              ? fmt::format("{}, the smoothing factor for each of {} sweep(s) lies {}.", setting,
                            method.sweeps(), range)
              : fmt::format("{}, the factor of the two-grid cycle ({},{}) with its transfers and its coarse "
                            "operator lies {}.",
                            setting, method.pre.size(), method.post.size(), range)) +
         (bounds.closed_form ? fmt::format(" That holds {}, which is identified and not proved.",
                                           bounds.closed_form->to_string())
                             : "");
}

}  // namespace lfa::detail
