#pragma once

#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/model/smoother.hpp"

namespace lfa::detail {

struct Chebyshev {
  int degree = 2;
  bool first_kind = true;  // or else the fourth
  Smoother base;
  /// Two of these fix the interval, with ratio = upper / lower. An end that is left open is computed.
  std::optional<double> lower;
  std::optional<double> upper;
  std::optional<double> ratio;
  /// It is the least polynomial on the eigenvalues themselves, and not on an interval.
  bool complex_roots = false;
};

inline Sweep least_polynomial_sweep(const Stage& base, int degree, const SmootherContext& context) {
  const Level& level = context.level;
  if (level.crystal.is_element) fail("roots=complex needs high frequencies, and elements have none");
  const std::optional<SystemStencil> m = as_sparse_matrix({base}, level.op);
  if (!m || m->period() != unit_box || level.op.period() != unit_box)
    fail(
        "roots=complex needs constant coefficients, and Jacobi on points, a stencil or patches at every "
        "point as its base");
  if (context.designer == nullptr) fail("roots=complex needs the optimiser; use it through a Method");
  Sweep sweep;
  // Real roots are paired too, so that all levels have the same stages.
  const std::vector<std::complex<double>> w = context.designer->least_weights(*m, level, degree);
  for (int i = 0; i + 1 < degree; i += 2)
    sweep.push_back(
        {PairStage{std::make_shared<const Stage>(base), (w[i] + w[i + 1]).real(), (w[i] * w[i + 1]).real()}});
  if (degree % 2 == 1) sweep.push_back(weighted({base}, w.back().real())[0]);
  return sweep;
}

/// The extent of the spectrum of M A, on the high frequencies or on all.
inline Interval base_spectrum(const Sweep& base, const Level& level, bool high_only) {
  if (const auto m = as_stencil(base, level.op); m && level.op.is_scalar())
    return real_range(*m * level.op.scalar(), high_only ? level.coarsening : Offset{});
  const Operator a = stencil_operator(level.op, level.grid());
  const Operator product = identity(level.grid()) - sweeps_error({base}, level.op, a);
  const double top = highest(iteration_landscape(product, level), {}).value;
  return {high_only ? 1 / highest(high_frequency_landscape(inverse(product), level.coarsening), {}).value : 0,
          top};
}

inline DampedInterval damped_interval(const Chebyshev& parameters, const Sweep& base, const Level& level) {
  std::optional<double> lower = parameters.lower;
  std::optional<double> upper = parameters.upper;
  std::optional<double> ratio = parameters.ratio;
  // Elements have no high frequencies to take the lower end from. A tenth of the upper one is customary.
  if (level.crystal.is_element && parameters.first_kind && !lower && !ratio) ratio = 10;
  const bool stated = (upper && (lower || ratio || !parameters.first_kind)) || (lower && ratio);
  if (lower && ratio) upper = *lower * *ratio;
  if (!stated) {
    const Interval found = base_spectrum(base, level, parameters.first_kind && !ratio && !lower);
    if (found.high <= 0 || found.low < -1e-12 * found.high)
      fail("chebyshev needs a base with a positive spectrum, but it reaches from {:.4g} to {:.4g}", found.low,
           found.high);
    upper = upper.value_or(found.high);
    if (parameters.first_kind && !ratio) lower = lower.value_or(found.low);
  }
  const DampedInterval interval{lower.value_or(ratio ? *upper / *ratio : 0), *upper, stated};
  if (interval.low > interval.high * (1 + 1e-12) || interval.high == 0)
    fail("chebyshev: the interval from {:.6g} to {:.6g} is empty", interval.low, interval.high);
  return interval;
}

/// Π (I - M A / λ_k): one weighted sweep of the base for each root. On [a, b] the roots of the first kind are
/// (a + b)/2 - (b - a)/2 cos(π (k - 1/2)/n), and those of the fourth b sin²(π k/(2n + 1)).
inline Smoother chebyshev_smoother(const Chebyshev& parameters) {
  if (!parameters.first_kind && (parameters.lower || parameters.ratio))
    fail("chebyshev of kind 4 takes only upper: its interval starts at 0");
  if (parameters.lower && parameters.upper && parameters.ratio)
    fail("chebyshev takes two of lower, upper and ratio, not all three");
  const bool has_interval = parameters.lower || parameters.upper || parameters.ratio;
  if (parameters.complex_roots &&
      (has_interval || !parameters.first_kind || parameters.degree > limits::complex_degree))
    fail("chebyshev with roots=complex has a degree of at most {}, and takes no kind, lower, upper or ratio",
         limits::complex_degree);
  const auto build = [parameters](const SmootherContext& context) {
    const std::vector<Sweep> sweeps = parameters.base.build(context).sweeps;
    if (sweeps.size() != 1 || sweeps[0].size() != 1 || sweeps[0][0].order() != Visit::simultaneous)
      fail("chebyshev needs one step of Jacobi, of a stencil or of additive patches as its base");
    if (parameters.complex_roots)
      return BuiltSmoother{{least_polynomial_sweep(sweeps[0][0], parameters.degree, context)}};
    const auto [low, high, stated] = damped_interval(parameters, sweeps[0], context.level);
    const int degree = parameters.degree;
    Sweep sweep;
    for (int i = 0; i < degree; ++i) {
      // Taking the roots from both ends in turn keeps the partial products small.
      const int k = i % 2 == 0 ? degree - i / 2 : (i + 1) / 2;
      const double root = parameters.first_kind
                              ? (high + low) / 2 - (high - low) / 2 * std::cos(pi * (k - 0.5) / degree)
                              : high * std::pow(std::sin(pi * k / (2 * degree + 1)), 2);
      sweep.push_back(weighted(sweeps[0], 1 / root).front());
    }
    return BuiltSmoother{{sweep}, DampedInterval{low, high, stated}};
  };
  return {.build = build,
          .unit_weight = has_interval || parameters.complex_roots,
          .parameters = parameters.base.parameters,
          .is_two_level = parameters.base.is_two_level,
          .has_real_roots = !has_interval && !parameters.complex_roots};
}

}  // namespace lfa::detail
