#include <cmath>

#include "lfa/fourier/factors.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/smoothers/registry.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"

namespace lfa::detail {
namespace {

/// The extent of the spectrum of M A: on the high frequencies for the first kind, on all for the fourth.
Interval spectrum(const Sweep& base, const Level& level, bool high_only) {
  if (const auto m = as_stencil(base, level.op); m && level.op.is_scalar())
    return real_range(*m * level.op.scalar(), high_only ? level.coarsening : Offset{});
  const Operator a = stencil_operator(level.op, level.grid);
  const Operator product = identity(level.grid) - sweeps_error({base}, level.op, a);
  const double top = spectral_radius(product);
  return {high_only ? 1 / highest(high_frequency_landscape(inverse(product), level.coarsening), {}).value : 0,
          top};
}

std::optional<double> stated_number(const NamedChoice& choice, const char* key, double least) {
  if (choice.get(key, "").empty()) return std::nullopt;
  const double value = read_number(std::string("chebyshev: ") + key, choice.get(key, "")).to_double();
  if (value < least) fail("chebyshev: {} must be at least {}, not {}", key, least, value);
  return value;
}

/// Two of lower, upper and ratio = upper / lower fix the interval. An end that is left open is computed.
DampedInterval interval_of(const SmootherRequest& request, bool first_kind) {
  std::optional<double> lower = stated_number(request.choice, "lower", 0);
  std::optional<double> upper = stated_number(request.choice, "upper", 1e-60);
  const std::optional<double> ratio = stated_number(request.choice, "ratio", 1);
  if (!first_kind && (lower || ratio)) fail("chebyshev of kind 4 takes only upper: its interval starts at 0");
  if (lower && upper && ratio) fail("chebyshev takes two of lower, upper and ratio, not all three");
  const bool stated = (upper && (lower || ratio || !first_kind)) || (lower && ratio);
  if (lower && ratio) upper = *lower * *ratio;
  if (!stated) {
    const Interval found = spectrum(request.base, request.level, first_kind && !ratio && !lower);
    if (found.high <= 0 || found.low < -1e-12 * found.high)
      fail("chebyshev needs a base with a positive spectrum, but it reaches from {:.4g} to {:.4g}", found.low,
           found.high);
    upper = upper.value_or(found.high);
    if (first_kind && !ratio) lower = lower.value_or(found.low);
  }
  const DampedInterval interval{lower.value_or(ratio ? *upper / *ratio : 0), *upper, stated};
  if (interval.low > interval.high * (1 + 1e-12) || interval.high == 0)
    fail("chebyshev: the interval from {:.6g} to {:.6g} is empty", interval.low, interval.high);
  return interval;
}

}  // namespace

/// A polynomial in M A is a product of weighted sweeps of M, one for each root.
Sweep chebyshev(const SmootherRequest& request) {
  const int degree = read_integer("the degree", request.choice.get("degree", ""), 1, 16);
  const bool first_kind = find_name("Chebyshev kind", request.choice.get("kind", ""), {"1", "4"}) == 0;
  const Sweep& base = request.base;
  if (base.size() != 1 || base[0].order != Stage::Order::simultaneous)
    fail("chebyshev needs Jacobi or a stencil as its base, not {}", request.choice.get("base", ""));
  request.interval = interval_of(request, first_kind);
  const double low = request.interval->low;
  const double high = request.interval->high;
  Sweep sweep;
  for (int i = 0; i < degree; ++i) {
    // Taking the roots from both ends in turn keeps the partial products small.
    const int k = i % 2 == 0 ? degree - i / 2 : (i + 1) / 2;
    const double root = first_kind ? (high + low) / 2 - (high - low) / 2 * std::cos(pi * (k - 0.5) / degree)
                                   : high * std::pow(std::sin(pi * k / (2 * degree + 1)), 2);
    sweep.push_back(weighted(base, 1 / root).front());
  }
  return sweep;
}

}  // namespace lfa::detail
