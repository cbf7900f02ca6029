#include "optimize/proof/cycle_prover.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/factors.hpp"
#include "optimize/check/certificate.hpp"
#include "optimize/check/cycle_theorem.hpp"
#include "optimize/check/root_bounds.hpp"
#include "optimize/proof/exact_method.hpp"

namespace lfa::detail {
namespace {

/// The checker has room for the polynomials and for the attempt that succeeded.
constexpr long long polynomial_work = cycle_work_limit / 6;
constexpr long long attempt_work = cycle_work_limit / 2;

/// A simple point near θ, which is moved into the low frequencies first.
TorusPoint torus_point(const Frequency& theta, const ExactMethod& method, double tolerance) {
  TorusPoint point{};
  for (int axis = 0; axis < 3; ++axis) {
    const double half =
        axis < method.dimension ? std::remainder(theta[axis], 2 * pi / method.coarsening[axis]) / 2 : 0;
    const bool is_flat = std::abs(half) <= pi / 4 + 1e-12;
    const double slope = std::clamp(is_flat ? std::tan(half) : 1 / std::tan(half), -1.0, 1.0);
    const Rational simple = simplest_near(Rational::from_double(slope), Rational::from_double(tolerance));
    point[axis] = {static_cast<int>(simple.denominator().to_double()),
                   static_cast<int>(simple.numerator().to_double())};
    if (!is_flat) std::swap(point[axis][0], point[axis][1]);
  }
  return point;
}

Frequency stepped(Frequency theta, const Frequency& direction, double length) {
  for (int axis = 0; axis < 3; ++axis) theta[axis] += length * direction[axis];
  return theta;
}

class FactorProver {
 public:
  FactorProver(const ExactMethod& method, FactorKind kind, const Peak& peak)
      : method_(method), kind_(kind), peak_(peak) {
    Work work(polynomial_work);
    factors_ = characteristic_factors(method, kind, work);
  }

  /// The tightest that holds at the peak. At θ = 0 no polynomial has a degree, so points beside it are tried
  /// too.
  void find_lower_bound() {
    const double distance = std::hypot(peak_.theta[0], peak_.theta[1], peak_.theta[2]);
    std::vector<Frequency> places{peak_.theta, stepped(peak_.theta, {0.8, 0.5, 0.3}, 1e-4)};
    // A peak on the edge of the high frequencies is a high harmonic of the opposite edge.
    for (const Offset& side : points_of(method_.coarsening))
      places.push_back(stepped(peak_.theta, {side[0] - 0.5, side[1] - 0.5, side[2] - 0.5}, 1e-6));
    if (distance > 0 && distance < 1e-3)
      places.insert(places.begin(), stepped({}, peak_.theta, 1e-3 / distance));
    for (const int digits : {7, 5, 3, 2})
      for (const Frequency& theta : places)
        for (const double tolerance : {1e-5, 1e-8}) {
          const FactorBounds trial{std::max(Rational(), rounded(digits, -2)), 0,
                                   torus_point(theta, method_, tolerance)};
          Work work(polynomial_work);
          const auto reaches = [&](const RootPolynomial& p) {
            return has_root_beyond(p, trial.witness, root_radius(method_, kind_, trial.lower), work);
          };
          if (!trial.lower.is_zero() && std::ranges::none_of(factors_, reaches)) continue;
          bounds = trial;
          return;
        }
    bounds.witness = torus_point(peak_.theta, method_, 1e-5);
  }

  /// A maximum along a curve or a surface needs many boxes for each digit, so fewer digits are tried in turn.
  bool find_upper_bound(const std::function<void(int)>& on_attempt) {
    std::size_t size = 0;
    for (const RootPolynomial& p : factors_) size += p.coefficients.size();
    constexpr std::size_t small_size = 5000;
    for (const int digits : {7, 5, 3}) {
      if (digits == 7 && size > small_size) continue;
      on_attempt(digits);
      Work work(digits == 5 ? attempt_work : attempt_work / (digits == 7 ? 40 : 4));
      bounds.upper = rounded(digits, digits == 5 ? 7 : 4);
      try {
        const auto is_within = [&](const RootPolynomial& p) {
          return has_all_roots_within(p, root_radius(method_, kind_, bounds.upper), work);
        };
        if (std::ranges::all_of(factors_, is_within)) return true;
      } catch (const Work::Exhausted&) {
        ran_out = true;
      }
    }
    return false;
  }

  /// A fraction that agrees with the computed supremum to ten digits, and is too short to do so by chance.
  void identify() {
    constexpr double longest_denominator = 2e4;
    const Rational simple = simplest_near(Rational::from_double(peak_.value), power(10, -11));
    if (simple.denominator().to_double() <= longest_denominator && bounds.lower <= simple &&
        simple <= bounds.upper)
      bounds.closed_form = simple;
  }

  FactorBounds bounds;
  bool ran_out = false;  // of work, in some attempt

 private:
  Rational rounded(int digits, int steps) const {
    return (round_down(Rational::from_double(peak_.value) * power(10, digits)) + steps) / power(10, digits);
  }

  const ExactMethod& method_;
  FactorKind kind_;
  Peak peak_;
  std::vector<RootPolynomial> factors_;
};

/// Fails with the reason.
FactorBounds proved_bounds(const Hierarchy& hierarchy, const ExactMethod& method, FactorKind kind,
                           const std::function<void(int)>& on_attempt) {
  constexpr double largest_factor = 1e6;
  const bool is_smoothing = kind == FactorKind::smoothing;
  if (!is_smoothing && hierarchy.levels.size() > 2) fail("proofs take two grids; give --levels 2");
  if (!is_smoothing && hierarchy.levels[0].outer) fail("proofs take no outer operator");
  if (!is_smoothing && !method.coarse) fail("proofs take a coarse operator of period 1");
  const Peak peak =
      highest(is_smoothing ? smoothing_landscape(hierarchy.levels[0]) : cycle_landscape(hierarchy), {});
  if (!(peak.value < largest_factor)) fail("it is unbounded, or nearly so");
  try {
    FactorProver prover(method, kind, peak);
    prover.find_lower_bound();
    if (!prover.find_upper_bound(on_attempt))
      fail("it is at least {} (proved), but no upper bound was reached{}", prover.bounds.lower.to_double(),
           prover.ran_out ? fmt::format(" within {:.0e} operations", static_cast<double>(attempt_work))
                          : ": its polynomial is too nearly zero at some frequency, as convection or strong "
                            "anisotropy make it at θ = 0");
    prover.identify();
    return prover.bounds;
  } catch (const Work::Exhausted&) {
    fail("its characteristic polynomial takes more than {:.0e} operations",
         static_cast<double>(polynomial_work));
  } catch (const Refuted& refuted) {
    fail("{}", refuted.reason);
  }
}

}  // namespace

CycleTheorem prove_cycle(const Hierarchy& hierarchy, double omega, const CycleProofRequest& request,
                         std::vector<std::string>& notes) {
  CycleTheorem theorem;
  for (const FactorKind kind : request.kinds) {
    const char* name = kind == FactorKind::smoothing ? "the smoothing factor" : "the convergence factor";
    try {
      if (theorem.method.nodes.empty()) theorem.method = exact_method(hierarchy, omega);
      const auto say = [&](const std::string& step) {
        if (request.progress) request.progress(fmt::format("proving {}: {}", name, step));
      };
      say("its polynomial");
      theorem.bounds[static_cast<std::size_t>(kind)] = proved_bounds(
          hierarchy, theorem.method, kind, [&](int digits) { say(fmt::format("{} digits", digits - 1)); });
    } catch (const InputError& error) {
      notes.push_back(fmt::format("{} of this method is not proved: {}", name, error.what()));
    }
  }
  return theorem;
}

}  // namespace lfa::detail
